import pytest
from browser import WIDTHS, chromium, page_faults


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.mark.parametrize("page", ["index.html", "replication.html", "old_age/report.html"])
def test_a_page_works_offline_on_a_phone(browser, run_folder, page):
    faults = page_faults(browser, run_folder / page, WIDTHS["phone"])
    # The example's label holds a reference on purpose.
    assert [fault for fault in faults if fault != "unrendered text: @fig:"] == []


def test_each_kind_of_fault_is_found(browser, tmp_path):
    (tmp_path / "bad.html").write_text(
        '<title>Bad</title><img alt="a" src="gone.svg"><a href="gone.csv">a</a>'
        '<a href="#gone">b</a>'
        '<svg class="maths" aria-label="x"><use href="#glyph"/></svg>'
        '<p style="width: 900px">$$ x $$</p>'
    )
    faults = page_faults(browser, tmp_path / "bad.html", WIDTHS["phone"])
    assert sorted(fault.partition(":")[0] for fault in faults) == [
        "blank equation",
        "broken image",
        "dead link",
        "dead link",
        "the page scrolls sideways",
        "unrendered text",
    ]
