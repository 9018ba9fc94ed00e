"""A finished run in a notebook."""

import jupytext
import pandas as pd
import pytest
from nbclient import NotebookClient
from reference import ROOT

import mortflow

pytestmark = pytest.mark.xdist_group("workflow")


def test_a_run_and_its_kept_version_open_alike(finished):
    run = mortflow.open_run(finished / "results/small")
    kept = mortflow.open_run(finished / f"results/versions/small-{run.version}.zip")
    stored = pd.read_csv(finished / "results/small/compared/tables/fits.csv")
    for each in (run, kept):
        assert (list(each), each.datasets) == (["compared", "drawn"], ["north", "south"])
        assert list(each["compared"].table("fits")["aic"]) == list(stored["aic"])
        assert each["drawn"].settings["histories"] == 500
        assert each["compared"].headlines["cohorts"] == 1
        assert all(file.is_file() for file in each["drawn"].figures.values())
        assert each.dataset("north").table["alive"][0] == 50_000
    with pytest.raises(mortflow.MortflowError, match='Did you mean "drawn"'):
        run["drawm"]
    with pytest.raises(mortflow.MortflowError, match='Did you mean "fits"'):
        run["compared"].table("fit")


def test_a_version_that_the_release_kept_opens():
    run = mortflow.open_run(ROOT / "tests/provenance/kept/format-1.zip")
    assert list(run["old"].table("fits")["aic"]) == [25, 1]


def test_a_notebook_shows_its_text_tables_and_figures_in_jupyter(finished):
    notebook = jupytext.read(ROOT / "notebooks/model_selection.py", fmt="py:percent")
    NotebookClient(notebook, resources={"metadata": {"path": finished}}).execute()
    shown = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", ())]
    text = "\n".join(each.get("text/markdown", "") for each in shown)
    paper = (finished / "results/small/compared/report.html").read_text(encoding="utf-8")
    assert sum("image/svg+xml" in each for each in shown) == paper.count("<img ") > 0
    assert "| Straight |" in text
    assert "**Abstract.**" in text
    assert ":::" not in text
