import pytest

from mortflow.tables.schedules import as_cohort, in_prose, label


@pytest.mark.parametrize(
    ("key", "words"),
    [
        ({"population": "FRATNP", "sex": "female", "cohort": 1872}, "France females born 1872"),
        ({"population": "IRL", "sex": "total"}, "Ireland, both sexes"),
        ({"population": "Ireland", "sex": "total", "year": 2016}, "Ireland, both sexes, in 2016"),
        ({"population": "North", "sex": "total", "year": 2016}, "North in 2016"),
        ({"population": "SSDI", "sex": "total", "cohort": 1893}, "SSDI cohort of 1893"),
        ({"population": "unnamed", "sex": "total", "cohort": 1893}, "people born 1893"),
        ({"population": "unnamed", "sex": "male"}, "males"),
        ({}, "all lives"),
    ],
)
def test_a_schedule_is_named_in_words_and_never_by_a_code(key, words):
    assert label(key) == words


def test_a_cohort_in_a_sentence_has_its_name_too():
    assert as_cohort({"population": "DEUTW", "cohort": 1895}) == "the West Germany cohort of 1895"


def test_a_cohort_takes_an_article_in_a_sentence_and_people_do_not():
    key = {"population": "SSDI", "sex": "total", "cohort": 1893}
    assert in_prose(key) == "the SSDI cohort of 1893"
    assert in_prose(key | {"sex": "male"}) == "SSDI males born 1893"
