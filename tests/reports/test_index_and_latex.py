import html
import shutil
import subprocess

import pytest
from example_study import AWKWARD

from mortflow.replication.ledger import EMPTY
from mortflow.reports.index import write_index
from mortflow.reports.latex_text import to_latex
from mortflow.reports.ledger_files import write_ledger
from mortflow.reports.markup import markdown
from mortflow.tables.run import Run


def page(path):
    return " ".join(path.read_text(encoding="utf-8").split())


def test_the_index_gives_findings_vintages_and_the_ledgers_tally(run_folder):
    index = page(run_folder / "index.html")
    assert "<b>" not in index
    assert f"Kannisto fits {AWKWARD} females born 1900 best" in html.unescape(index)
    assert "vintage: 2020-02-02" in index
    assert "printed figures and differs from 1, not counting" in index


def test_the_ledgers_page_gives_the_reasons(run_folder):
    text = page(run_folder / "replication.html")
    assert "Another &lt;b&gt;optimiser&lt;/b&gt;." in text
    assert "The data are lost." in text


def test_a_run_that_is_not_compared_says_nothing_of_the_papers(tmp_path):
    write_ledger(EMPTY, tmp_path)
    write_index(Run(tmp_path, []))
    assert "replication" not in page(tmp_path / "index.html").lower()
    assert page(tmp_path / "replication.csv") == (
        "paper,table,quantity,published,ours,tolerance,verdict,note,discriminates,description"
    )


def test_signs_become_commands_and_labels_stay_text_in_latex():
    texts = [markdown("5% of A&B_c #1 $"), markdown("−3 × 10⁻⁷"), markdown("Δe₀"), r"$\beta$", ""]
    assert list(to_latex(texts).values()) == [
        r"5\% of A\&B\_c \#1 \$",
        r"\ensuremath{-}3 \ensuremath{\times} 10\ensuremath{^{-7}}",
        r"\ensuremath{\Delta}e\ensuremath{_{0}}",
        r"\(\beta\)",
        "",
    ]


def test_the_export_has_the_numbers_the_tables_and_only_the_references_used(run_folder):
    latex = run_folder / "latex"
    assert r"\mortflowdefine{old_age}{best_slope}{0.1000}" in page(latex / "numbers.tex")
    assert r"Kannisto & 0.1000 & 49,876.5 \\" in page(latex / "old_age" / "fits.tex")
    references = page(latex / "references.bib")
    assert "{feehan2018," in references and "{ssdi1893," in references
    assert "puzey1993" not in references


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_sample_compiles_and_an_unknown_number_stops_it(run_folder, tmp_path):
    def run(*command):
        return subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")

    shutil.copytree(run_folder / "latex", tmp_path, dirs_exist_ok=True)
    pdflatex = ("pdflatex", "-interaction=nonstopmode", "sample")
    for command in (pdflatex, ("bibtex", "sample"), pdflatex):
        done = run(*command)
        assert done.returncode == 0, done.stdout
    sample = tmp_path / "sample.tex"
    sample.write_bytes(sample.read_bytes().replace(b"{best_slope}", b"{worst_slope}"))
    assert "There is no number worst_slope" in run(*pdflatex).stdout
