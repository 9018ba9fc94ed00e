"""`verify`, `diff` and versions, on runs of two small jobs."""

import json
import zipfile
from pathlib import Path

import pandas as pd
import pytest

from mortflow.provenance.manifest import Code
from mortflow.runs.folder import conclude, prepare
from mortflow.runs.receipts import Job, write_receipt
from mortflow.runs.stale_results import StaleResults
from mortflow.tables.artefacts import write_table

RUN, VERSIONS = Path("results/thesis"), Path("results/versions")
KEPT = sorted(Path(__file__).with_name("kept").glob("*.zip"))


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def work(deaths=10, ages="80-81", numpy="2.0"):
    Path("deaths.csv").write_text(f"{deaths}")
    shared = {"folder": RUN, "doing": "", "code": Code(libraries={"numpy": numpy}, files={})}
    data, fits = "data/mine.parquet", "old/tables/fits.csv"
    sources = {"deaths.csv": Path("deaths.csv")}
    reading = Job(name="data/mine", rule="ingest", sources=sources, **shared)
    fitting = Job(name="old/tables", rule="study_tables", settings={"ages": ages}, **shared)
    write_table(pd.DataFrame({"age": [80.0, 81], "deaths": [deaths, 9]}), RUN / data)
    write_table(pd.DataFrame({"law": ["=a", "b"], "aic": [deaths * 2.5, 1]}), RUN / fits)
    write_receipt(reading, reading.record([]), [data])
    write_receipt(fitting, fitting.record([data]), [fits])
    return {job.name: job for job in (reading, fitting)}


def finish(**changes):
    conclude(RUN, work(**changes))
    version = json.loads((RUN / "manifest.json").read_text())["version"]
    return VERSIONS / f"thesis-{version}.zip"


def test_each_distinct_set_of_results_is_kept_once():
    first, second, again = finish(), finish(deaths=11), finish()
    assert first == again != second
    assert set(VERSIONS.iterdir()) == {first, second}


def test_diff_names_the_input_and_the_numbers_that_moved(mortflow):
    first, _ = finish(), finish(deaths=11, ages="80-99", numpy="2.1")
    said = mortflow("diff", first.stem[:11], "thesis")
    assert said.status == 0
    for line in (
        "mine: the file deaths.csv changed",
        'old: ages changed from "80-81" to "80-99"',
        "mine and old: numpy changed from 2.0 to 2.1",
        "deaths (1 of 2 rows): 10 → 11 (+1, +10%) at age 80",
        "aic (1 of 2 rows): 25 → 27.5 (+2.5, +10%) at law =a",
    ):
        assert line in said.out
    cells = mortflow("diff", first, RUN, "--csv").table
    assert cells[["column", "difference"]].to_numpy().tolist() == [["deaths", 1], ["aic", 2.5]]
    assert mortflow("diff", first, RUN, "--exit-code").status == 1
    assert mortflow("diff", first, RUN, "--exit-code", "--tolerance", 0.2).status == 0


def test_a_run_does_not_differ_from_its_version(mortflow):
    assert "No number differs." in mortflow("diff", finish(), "thesis").out


def test_verify_names_what_was_changed_lost_or_added(mortflow):
    version = finish()
    assert mortflow("verify").status == 0
    (RUN / "notes.txt").write_text("mine")
    (RUN / "old/tables/fits.csv").write_text("law,aic\n")
    (RUN / "data/mine.parquet").unlink()
    said = mortflow("verify", RUN)
    assert said.status == 1
    for words in ("fits.csv has changed", "mine.parquet is missing", "no job made notes.txt"):
        assert words in said.out
    refused = mortflow("diff", version, RUN)
    assert (refused.status, refused.out) == (2, "")


def test_a_damaged_version_is_noticed_and_written_again(mortflow):
    version = finish()
    whole = version.read_bytes()
    version.write_bytes(whole[:-40])
    assert "damaged" in mortflow("verify", version).err
    results = StaleResults(RUN, work())
    assert [job for job in [*results.jobs, "manifest"] if results.verdict(job).stale] == [
        "manifest"
    ]
    assert finish().read_bytes() == whole


def test_the_results_of_an_unfinished_run_are_kept_before_they_are_replaced():
    jobs = work(deaths=77)
    with zipfile.ZipFile(prepare(RUN, jobs, stale=["data/mine"])) as kept:
        assert b"192.5" in kept.read("old/tables/fits.csv")


def test_a_job_is_stale_if_it_read_what_the_config_no_longer_makes():
    jobs = work()
    assert not StaleResults(RUN, jobs).verdict("old/tables").stale
    assert StaleResults(RUN, {"old/tables": jobs["old/tables"]}).verdict("old/tables").stale


def test_a_study_that_left_the_config_leaves_the_run_but_not_its_version():
    version, jobs = finish(), work()
    (RUN / "old/notes.txt").write_text("mine")
    prepare(RUN, {"data/mine": jobs["data/mine"]}, stale=[])
    assert [path.name for path in (RUN / "old").iterdir()] == ["notes.txt"]
    assert "old/tables/fits.csv" in zipfile.ZipFile(version).namelist()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"format": 1', '"format": 2', "Upgrade mortflow"),
        ('"data/mine.parquet": {', '"../../deaths.csv": {', "damaged"),
        ("{", "<html>", "not JSON"),
    ],
)
def test_a_manifest_that_cannot_be_trusted_is_refused(mortflow, old, new, words):
    finish()
    manifest = RUN / "manifest.json"
    manifest.write_text(manifest.read_text().replace(old, new, 1))
    said = mortflow("verify", RUN)
    assert said.status == 2
    assert words in said.err


def test_an_unknown_name_gets_the_nearest(mortflow):
    finish()
    assert 'Did you mean "thesis"' in mortflow("diff", "thesys", "thesis").err


@pytest.mark.parametrize("kept", KEPT, ids=lambda p: p.stem)
def test_versions_of_every_format_so_far_still_open(mortflow, kept):
    """Never rewrite the files in kept/. Add one when the format changes."""
    assert mortflow("verify", kept).status == 0
    assert "10 → 11" in mortflow("diff", kept, finish(deaths=11)).out
