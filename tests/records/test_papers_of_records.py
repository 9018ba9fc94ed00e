"""The prose has to hold for data that are far from the default's."""

import json

import pandas as pd
import pytest
from example_study import AWKWARD
from reference import ROOT

from mortflow.reports.building import build_paper
from mortflow.reports.figure_files import write_figures
from mortflow.studies.estimator_simulation import figures as simulation_drawing
from mortflow.studies.estimator_simulation import settings as estimator_simulation
from mortflow.studies.estimator_simulation import tables as simulation_summary
from mortflow.studies.estimator_simulation.parts import compute
from mortflow.studies.rate_estimation import figures as rates_drawing
from mortflow.studies.rate_estimation import settings as rate_estimation
from mortflow.studies.rate_estimation.tables import summarise
from mortflow.studies.study import Study
from mortflow.tables.artefacts import write_dataset, write_table
from mortflow.tables.dataset import About, Dataset
from mortflow.tables.records import check_records
from mortflow.tables.results import Results

pytestmark = pytest.mark.slow


def findings_and_page(folder, study, tables, draw):
    results = Results(folder, study.name, study.settings, study.seed, {})
    for file in study.settings.tables():
        write_table(tables[file.partition(".")[0]], results.folder / "tables" / file)
    write_figures(draw(results), results.folder / "figures")
    build_paper(ROOT / "notebooks" / f"{study.settings.kind}.py", results)
    digest = json.loads((results.folder / "report.json").read_bytes())
    page = (results.folder / "report.html").read_text(encoding="utf-8")
    return " ".join(digest["findings"]), " ".join(page.split())


@pytest.mark.parametrize(
    ("died", "said"), [([1, 1], "truncated on the right"), ([0, 0], "hold no deaths")]
)
def test_the_paper_on_two_records_says_what_they_lack(tmp_path, died, said):
    table = pd.DataFrame({"entry": 80.2, "exit": [80.7, 83], "died": died, "plan": [AWKWARD, "b"]})
    checked = check_records(table, str)
    dataset = Dataset("records", checked.table, About("Two lives", warnings=checked.warnings))
    write_dataset(dataset, tmp_path / "data" / "two.parquet")
    settings = rate_estimation.Settings(kind="rate_estimation", dataset="two", by="plan")
    study = Study("rates", settings, 1, {"dataset": dataset})
    findings, page = findings_and_page(tmp_path, study, summarise(study, []), rates_drawing.draw)
    assert said in findings
    assert "nobody is observed for part of the year" in page
    assert "<b>" not in page


def test_the_paper_on_another_design_names_what_gave_no_estimate_and_claims_no_match(tmp_path):
    settings = estimator_simulation.Settings(
        kind="estimator_simulation",
        populations="c=2",
        estimators=["ml", "product_limit"],
        starters=0,
        entrants=200,
        replicates=5,
    )
    study = Study("estimators", settings, 1)
    tables = simulation_summary.summarise(
        study, [compute(study, estimator_simulation.Population(population="c=2"))]
    )
    findings, page = findings_and_page(tmp_path, study, tables, simulation_drawing.draw)
    assert "no replicate gave an estimate by product limit" in page
    assert "Puzey" not in findings
