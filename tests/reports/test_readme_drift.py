import pytest

from mortflow.reports.readme import drift

LINE = "Perks leads 360 cohorts by 1,060.1 at a rate of 0.081267."


@pytest.mark.parametrize(
    ("old", "new", "drifted"),
    [
        ("0.081267", "0.081271", False),
        ("1,060.1", "1,060.2", False),
        ("1,060.1", "1,060.4", True),
        ("0.081267", "0.081367", True),
        ("0.081267", "−0.081267", True),
        ("360", "361", True),
        ("Perks", "Beard", True),
        ("267.", "267.\nA new line.", True),
    ],
)
def test_only_noise_in_the_last_digits_is_not_drift(old, new, drifted):
    assert bool(list(drift(LINE, LINE.replace(old, new)))) == drifted
