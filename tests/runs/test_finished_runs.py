"""Checks of whole runs. MORTFLOW_RUNS lists their folders, separated as in PATH."""

import json
import os
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest
from browser import WIDTHS, chromium, page_faults

from mortflow.bundle import DEFAULT_CONFIG, ROOT
from mortflow.replication.ledger import NOT_IN_RUN, unexplained
from mortflow.replication.papers import PAPERS
from mortflow.replication.published import LAYOUTS, printed
from mortflow.reports.ledger_files import read_claims, read_ledger
from mortflow.reports.readme import readme_drift
from mortflow.runs.plan import make_plan
from mortflow.runs.study_spec import finished_run
from mortflow.tables.run import Run

RUNS = [Path(run) for run in os.environ.get("MORTFLOW_RUNS", "").split(os.pathsep) if run]
PAGES = [page for run in RUNS for page in sorted({run / "index.html", *run.rglob("*.html")})]
PDFS = [pdf for run in RUNS for pdf in sorted(run.glob("*/report.pdf"))]

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not RUNS, reason="set MORTFLOW_RUNS to finished runs' folders"),
]


def named(*names):
    return [run for run in RUNS if run.name in names]


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.mark.parametrize("screen", WIDTHS)
@pytest.mark.parametrize("page", PAGES, ids=str)
def test_links_images_and_equations_work_with_no_network(browser, page, screen):
    assert page_faults(browser, page, WIDTHS[screen]) == []


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
@pytest.mark.parametrize("pdf", PDFS, ids=str)
def test_nothing_floats_above_the_title_or_past_an_earlier_table(pdf):
    text = subprocess.check_output(["pdftotext", "-layout", pdf, "-"], text=True)
    title = json.loads(pdf.with_suffix(".json").read_text())["title"]
    assert text.split()[:2] == title.split()[:2]
    for kind in ("Table", "Figure"):
        numbers = [int(number) for number in re.findall(rf"(?m)^\s*{kind} (\d+)\. ", text)]
        assert numbers == sorted(numbers)


@pytest.mark.parametrize("run", RUNS, ids=str)
def test_every_difference_from_a_paper_has_a_reason(run):
    rows = unexplained(read_ledger(run))
    assert rows.empty, rows.to_string()


@pytest.mark.parametrize("run", named("default", "replication"), ids=str)
def test_the_ledger_lists_every_figure_of_the_five_papers(run):
    listed = set(read_ledger(run)[["paper", "table", "quantity"]].itertuples(index=False))
    figures = {(f.paper, f.table, f.quantity) for file in LAYOUTS for f in printed(file)}
    assert figures <= listed


@pytest.mark.parametrize("run", named("replication"), ids=str)
def test_the_replication_attempts_every_figure_and_meets_some_of_each_paper(run):
    ledger = read_ledger(run)
    untried = ledger[ledger["note"] == NOT_IN_RUN]
    assert untried.empty, untried.groupby(["paper", "table"]).size().to_string()
    assert set(ledger.loc[ledger["verdict"] == "matches", "paper"]) == set(PAPERS)


@pytest.mark.parametrize("run", named("replication"), ids=str)
def test_the_replication_tests_every_claim_that_can_be_tested(run):
    untried = read_claims(run).query("note.str.startswith('This run has no study')")
    assert untried.empty, untried["claim"].to_string()


@pytest.mark.parametrize("folder", named("default"), ids=str)
def test_the_readme_shows_what_the_default_run_finds(folder):
    planned = finished_run(make_plan([DEFAULT_CONFIG]).contents())
    run = Run(folder, [replace(results, run_folder=folder) for results in planned.results])
    lines = readme_drift(run, ROOT)
    assert not lines, "\n".join([*lines, "Renew it with: snakemake --cores all readme"])
