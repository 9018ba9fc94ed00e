"""A study's life tables as the data of another."""

import numpy as np
import pandas as pd
import pytest
import workflows

from mortflow import MortflowError
from mortflow.runs.plan import make_plan
from mortflow.sources.study.life_tables import as_dataset
from mortflow.sources.study.settings import Settings
from mortflow.tables.artefacts import read_dataset, write_table
from mortflow.tables.dataset import About

CHAIN = """\
datasets:
  cohort: {source: builtin}
  made: {source: study, study: first, ages: 90-110}
studies:
  first: {kind: life_tables, dataset: cohort}
  second: {kind: life_tables, dataset: made}
"""
SCHEME = About("The scheme", ("puzey1993",), warnings=("Few deaths.",), simulated=True)


def taken(tmp_path, origin, drop=(), **settings):
    rows = pd.DataFrame({"age": [60, 61, 62], "width": [1, 1, np.inf], "mx": [0.01, 0.02, 0.3]})
    table = pd.concat([rows.assign(sex="female"), rows.assign(sex="male", mx=rows["mx"] * 2)])
    table = table.assign(population="007", deaths=5, exposure=100, mx_lower=0.001)
    write_table(table.drop(columns=list(drop)), tmp_path / "life_tables.csv")
    given = Settings(source="study", study="basis", **settings)
    return as_dataset(given, tmp_path / "life_tables.csv", origin, SCHEME)


def test_only_the_chosen_rates_are_passed_on_and_not_the_counts_behind_them(tmp_path):
    table = taken(tmp_path, "graduated", sex="male").table
    assert list(table) == ["population", "sex", "age", "width", "mx"]
    assert table["mx"].tolist() == [0.02, 0.04, 0.6]
    assert set(table["population"]) == {"007"}


@pytest.mark.parametrize(
    ("origin", "title", "graduated", "projected"),
    [
        ("computed", "The scheme", False, False),
        ("graduated", "The scheme, graduated", True, False),
        ("projected", "The scheme, projected", True, True),
    ],
)
def test_the_next_study_is_told_what_the_rates_are(tmp_path, origin, title, graduated, projected):
    about = taken(tmp_path, origin).about
    assert (about.title, about.graduated, about.projected) == (title, graduated, projected)
    assert (about.citations, about.warnings, about.simulated) == (
        ("puzey1993",),
        ("Few deaths.",),
        True,
    )
    assert "“basis”" in about.notes[0]


def test_a_table_without_rates_is_refused(tmp_path):
    with pytest.raises(MortflowError, match=r'of study "basis": a life table needs the columns'):
        taken(tmp_path, "computed", drop=["mx"])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("study: first", "study: frist", 'no study "frist" under `studies`.\nDid you mean "first"'),
        ("ages: 90-110", "table: life_table", 'no table "life_table".\nDid you mean "life_tables"'),
        ("study: first", "study: second", '"second" cannot make this data set'),
        (
            "cohort: {source: builtin}",
            "cohort: {source: study, study: second}",
            '"first" cannot make this data set',
        ),
    ],
)
def test_a_broken_chain_is_refused_at_its_line(tmp_path, old, new, message):
    (tmp_path / "config.yaml").write_text(CHAIN.replace(old, new))
    with pytest.raises(MortflowError, match=r"line 3 \(datasets\.made") as refusal:
        make_plan([tmp_path / "config.yaml"])
    assert message in str(refusal.value)


@pytest.mark.slow
def test_a_change_in_the_first_study_reaches_the_data_of_the_second(tmp_path):
    made, seen = "results/default/data/made.parquet", []
    for config in (CHAIN, CHAIN.replace("dataset: cohort", "dataset: cohort, law: gompertz")):
        (tmp_path / "config.yaml").write_text(config)
        assert "made: taking the life tables of first" in workflows.run(tmp_path, made)
        first = pd.read_csv(tmp_path / "results/default/first/tables/life_tables.csv")
        seen.append(read_dataset(tmp_path / made).table["ex"].tolist())
        assert seen[-1] == pytest.approx(first.loc[first["age"] >= 90, "ex"].tolist())
    assert seen[0] != pytest.approx(seen[1], rel=0.01)
