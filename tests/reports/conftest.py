import pytest
from example_study import AWKWARD, draw, write_notebook, write_results

from mortflow.replication.ledger import ledger
from mortflow.replication.published import printed
from mortflow.reports.building import build_paper
from mortflow.reports.figure_files import write_figures
from mortflow.reports.index import write_index
from mortflow.reports.latex import write_latex
from mortflow.reports.ledger_files import write_ledger
from mortflow.tables.run import Run

MORE = """
paper.headline("tiny", -3.2e-7, "ΔAIC ≥ 2 for e₀ and β")
paper.headline("label", best["population"], "The population")
paper.table("labels", fits, {"population": best["population"]}, caption=best["population"])
"""


def _publish(folder):
    results = write_results(folder / "thesis", AWKWARD, author=AWKWARD)
    write_figures(draw(results), results.folder / "figures")
    build_paper(write_notebook(folder, MORE), results)
    run = Run(results.run_folder, [results], ["cohort"])
    first, second, third, *_ = printed("octavo2016")
    entries = [
        first.compare(first.value, 0),
        second.compare(1.0, 0.001, reason="Another <b>optimiser</b>."),
        third.not_replicable("The data are lost."),
    ]
    write_ledger(ledger(entries), run.folder)
    write_latex(run)
    write_index(run)
    (run.folder / "manifest.json").write_text("{}")
    return run.folder


@pytest.fixture(scope="session")
def publish():
    """Write a whole run of the manual's example, with an awkward label, under a folder."""
    return _publish


@pytest.fixture(scope="session")
def run_folder(tmp_path_factory):
    return _publish(tmp_path_factory.mktemp("published"))
