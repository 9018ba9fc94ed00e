import ast
import html
import re
import shutil
import subprocess
import tempfile

import jupytext
import pytest
from example_study import AWKWARD, write_results

from mortflow.bundle import ROOT
from mortflow.reports import bibliography, pandoc
from mortflow.reports.digest import read_digest
from mortflow.reports.execution import read_cells, run_notebook
from mortflow.reports.numbering import attach_equation_labels, number
from mortflow.reports.pieces import PaperError
from mortflow.reports.sections import top_sections
from mortflow.reports.typesetting import typeset


def text_of(path):
    page = re.sub(r"<(style|svg).*?</\1>", "", path.read_text(encoding="utf-8"), flags=re.DOTALL)
    return html.unescape(re.sub(r"<[^>]*>", "", page)).replace("\xa0", " ")


def numbered(markdown):
    document, cited, _ = number(pandoc.parse(attach_equation_labels(markdown)))
    return pandoc.write(document, "plain").replace("\xa0", " "), cited


def test_a_label_stays_text_everywhere_in_the_html_paper(run_folder):
    text = text_of(run_folder / "old_age" / "report.html")
    assert text.count(AWKWARD) == text.count("Ó'Sé") >= 12


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
def test_a_label_stays_text_in_the_pdf(run_folder):
    command = ["pdftotext", "-raw", run_folder / "old_age" / "report.pdf", "-"]
    text = "".join(subprocess.run(command, capture_output=True, check=True).stdout.decode().split())
    assert text.count("".join(AWKWARD.split())) == text.count("Sé") >= 12


def test_the_paper_has_its_parts(run_folder):
    text = text_of(run_folder / "old_age" / "report.html")
    for part in (
        "By Equation 1 of Section 2, Kannisto has the lowest AIC, 49,876.5 (Table 2)",
        "Following Feehan (2018)",
        "Separating the Signal from the Noise",
        "Figure 1. Death rates of",
        "Vintage: 2020-02-02",
        "Simulated data.",
        f"Warning. {AWKWARD} is small.",
    ):
        assert part in text
    assert "Puzey" not in text


def test_the_digest_keeps_findings_numbers_and_citations(run_folder):
    digest = read_digest(run_folder / "old_age")
    assert digest.findings == [
        f"Kannisto fits {AWKWARD} females born 1900 best, with a slope of 0.1000."
    ]
    assert (digest.numbers[0].name, digest.numbers[0].value) == ("best_slope", 0.1)
    assert digest.citations == ["feehan2018", "ssdi1893"]


def test_another_folder_and_a_long_temporary_path_give_the_same_bytes(
    run_folder, publish, tmp_path, monkeypatch
):
    elsewhere = tmp_path / ("thèse de Zoë " * 9).strip()
    elsewhere.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(elsewhere))
    again = publish(elsewhere)
    files = [path.relative_to(again) for path in again.rglob("*") if path.is_file()]
    assert {".pdf", ".svg", ".html", ".tex"} <= {file.suffix for file in files}
    assert [f for f in files if (again / f).read_bytes() != (run_folder / f).read_bytes()] == []


def test_sections_and_equations_are_numbered_and_can_be_referred_to_ahead():
    text, cited = numbered(
        "See @sec:c and @eq:b [@key].\n\n# A\n\n## B\n\n# D\n\n## C {#sec:c}\n\n"
        "$$a$$ {#eq:a}\n\n$$c$$\n\n$$b$$ {#eq:b}"
    )
    assert text.startswith("See Section 2.1 and Equation 2")
    assert cited == ["key"]


@pytest.mark.parametrize(
    ("markdown", "message"),
    [
        ("# A {#sec:data}\n\n@sec:date", 'refers to nothing.*Did you mean "sec:data"'),
        ("$$a$$ {#eq:a}\n\n$$b$$ {#eq:a}", "used twice"),
        (r"$\nosuchmacro{x}$", "nosuchmacro"),
    ],
)
def test_a_bad_reference_or_macro_fails_the_build(markdown, message):
    with pytest.raises(PaperError, match=message):
        numbered(markdown)


def test_an_unknown_citation_fails_the_build():
    with pytest.raises(PaperError, match='Did you mean "feehan2018"'):
        bibliography.bibtex(["feehan2019"])


def test_a_key_in_two_files_is_listed_once(tmp_path, monkeypatch):
    (tmp_path / "a.bib").write_text("@book{k,\n title = {First}\n}\n")
    (tmp_path / "b.bib").write_text("% More\n@book{k,\n title = {Second}\n}\n@book{j, year = 1}")
    monkeypatch.setattr(bibliography, "TEMPLATES", tmp_path)
    assert bibliography.bibtex(["k", "j", "k"]).split() == (
        ["@book{j,", "year", "=", "1}", "@book{k,", "title", "=", "{First}", "}"]
    )


def test_every_shipped_reference_can_be_cited(tmp_path):
    keys = list(bibliography.entries())
    (tmp_path / "all.bib").write_text(bibliography.bibtex(keys), encoding="utf-8")
    document = pandoc.parse(" ".join(f"[@{key}]" for key in keys))
    page = pandoc.write(pandoc.with_references(document, tmp_path / "all.bib"), "html")
    assert page.count('class="csl-entry"') == len(keys)


def test_an_f_string_is_refused_as_a_template(tmp_path):
    (tmp_path / "bad.py").write_text('# %%\npaper.say(f"Hello {label}")\n')
    with pytest.raises(PaperError, match="f-string") as caught:
        run_notebook(tmp_path / "bad.py", write_results(tmp_path))
    assert caught.value.line == 2


AWKWARD_CELLS = """\
first = 1
# %% A title [markdown] tags=["a"]
# # Heading
#
#     indented

#%%
text = '''
# %% [markdown]
'''
# %% [md]
r'''
Between quotes, $\\alpha$.
'''

# %%
@print
def last(): ...
"""


def test_cells_are_those_that_jupyter_shows():
    shipped = [path.read_text(encoding="utf-8") for path in (ROOT / "notebooks").rglob("*.py")]
    for source in [AWKWARD_CELLS, "# %% [markdown]\n# Only prose", *shipped]:
        theirs = [
            cell.source if cell.cell_type == "markdown" else len(ast.parse(cell.source).body)
            for cell in jupytext.reads(source, fmt="py:percent").cells
        ]
        ours = [cell if isinstance(cell, str) else len(cell.body) for cell in read_cells(source)]
        assert ours == list(filter(None, theirs))


@pytest.mark.parametrize("mistake", ["1 / 0", "raise SystemExit", "import json; json.loads('')"])
def test_a_notebook_that_fails_names_its_innermost_line_and_keeps_what_it_printed(
    tmp_path, mistake
):
    source = f"# %%\nprint('so far')\ndef fail():\n    {mistake}\n# %%\nfail()\n"
    (tmp_path / "bad.py").write_text(source)
    with pytest.warns(match="bad.py printed: so far"), pytest.raises(PaperError) as caught:
        run_notebook(tmp_path / "bad.py", write_results(tmp_path))
    assert caught.value.line == 4


@pytest.mark.parametrize("mark", ["'", "’", "\\'"])
def test_a_sections_name_drops_a_possessive(mark):
    body = f"# Brass{mark}s model {{.after-figures}}\n\n# O{mark}Shea and the lives{mark} ages"
    assert top_sections(body) == ["brass_model", "oshea_and_the_lives_ages"]


def test_only_an_unnumbered_heading_goes_without_a_number():
    text, _ = numbered("# A {.after-figures}\n\n# B {.unnumbered}\n\n# C")
    assert text.split() == ["1", "A", "B", "2", "C"]


def pages_of(markdown, folder, **figures):
    pdf = typeset(pandoc.parse(markdown), "Title", "", figures, folder)
    done = subprocess.run(["pdftotext", "-", "-"], input=pdf, capture_output=True, check=True)
    return done.stdout.decode().split("\f")[:-1]


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
def test_a_last_reference_is_never_alone_on_its_page(tmp_path):
    def pages(entries):
        return pages_of("::: {#refs}\n" + "Entry.\n\n" * entries + ":::", tmp_path)

    room = pages(60)[0].count("Entry")
    assert [page.count("Entry") for page in pages(room + 1)] == [room - 3, 4]


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
@pytest.mark.parametrize(("mark", "page"), [("", 0), ("{.after-figures}", 2)])
def test_a_heading_can_wait_for_the_figures_before_it(tmp_path, mark, page):
    tall = tmp_path / "tall.svg"
    tall.write_text('<svg xmlns="http://www.w3.org/2000/svg" width="100" height="90"/>')
    figures = "".join(f"::: {{#fig:{name} .figure}}\nWords\n:::\n\n" for name in "abc")
    pages = pages_of(f"{figures}# Next {mark}\n\nText.", tmp_path, a=tall, b=tall, c=tall)
    assert "Next" in pages[page]
