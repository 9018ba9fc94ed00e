"""Manuscripts, on the manual's example study, whose label is full of markup."""

import html
import json
import re
import shutil
import zipfile

import pytest
from example_study import AWKWARD

from mortflow import MortflowError
from mortflow.reports.manuscripts.building import build_manuscript
from mortflow.reports.manuscripts.outline import outline
from mortflow.reports.manuscripts.quoting import fill
from mortflow.reports.manuscripts.text import ManuscriptText

TEXT = r"""---
title: "Old age: a thesis"
author: [A, B]
bibliography: mine.bib
abstract: The slope is {{ old_age.best_slope }}.
---

# Mine

<!-- {{ old_age.not_this }} -->
In {{old_age.label}}, $\beta = {{ old_age.best_slope }}$ and $\frac{{a}}{b}$, but not `{{ x.y }}`.
See @mine2020 and @feehan2018, @fig:own, @tbl:own and @tbl:old_age.fits.[^1]

[^1]: A note.

![My picture.](<my picture.svg>){#fig:own width=40%}

| a | b |
|---|---|
| 1 | 2 |

: My table. {#tbl:own}

---

{{ table old_age.fits }}

## {{ section old_age.results }}

CO~2~.

# Works cited
"""
BIB = """@string{j = {Some Journal}}
@article{mine2020, author={Nobody}, title={T}, journal=j, year=2020}"""


@pytest.fixture
def build(run_folder, tmp_path):
    run = shutil.copytree(run_folder, tmp_path / "run")
    (tmp_path / "mine.bib").write_text(BIB)
    shutil.copy(run / "old_age/figures/rates.svg", tmp_path / "my picture.svg")

    def build(text):
        (tmp_path / "thesis.md").write_text(text, encoding="utf-8-sig", newline="\r\n")
        build_manuscript(tmp_path / "thesis.md", run / "manuscripts/thesis", ["old_age"])
        return run / "manuscripts"

    return build


def words(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", "", markup)).replace("\xa0", " ").split())


def test_a_manuscript_quotes_the_run_in_all_three_formats(build):
    folder = build(TEXT)
    assert (folder / "thesis.pdf").read_bytes().startswith(b"%PDF")
    page = (folder / "thesis.html").read_text(encoding="utf-8")
    with zipfile.ZipFile(folder / "thesis.docx") as word:
        assert len([name for name in word.namelist() if name.endswith(".png")]) == 2
        document = word.read("word/document.xml").decode()
    assert "<m:oMath" in document
    assert all(piece in page for piece in ("CO<sub>2</sub>", "width:40%", ">Works cited<"))
    assert "References" not in words(page)
    assert r'aria-label="\beta = {0.1000}"' in page
    assert 'href="../old_age/tables/fits.csv"' in page
    for text in (words(page), words(document)):
        for expected in (
            "Old age: a thesis",
            "A and B",
            "The slope is 0.1000.",
            f"In {AWKWARD},",
            "{{ x.y }}",
            "Nobody (2020) and Feehan (2018), Figure 1, Table 1 and Table 2.",
            "Some Journal",
            "1.1 Results",
            "Equation 1 of the paper",  # its section is not quoted
            "Figure 2 shows the fits",
            "rests on invented data",
        ):
            assert expected in text
        assert text.count("The laws, best first.") == 1


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("{{ table old_age.fits }}", "{{ old_age.best_slop }}", 'Did you mean "best_slope"'),
        ("{{ table old_age.fits }}", "{{ oldage.best_slope }}", 'Did you mean "old_age"'),
        ("{{ table old_age.fits }}", "{{ figure old_age.rate }}", 'Did you mean "rates"'),
        ("{{ table old_age.fits }}", "{{ table old_age.fit }}", 'Did you mean "fits"'),
        ("old_age.results", "old_age.result", 'Did you mean "results"'),
        ("{{ table old_age.fits }}", "{{ tabel old_age.fits }}", "figure, table or section"),
        ("{{ table old_age.fits }}", "{{ old_age.best_slope }", "figure, table or section"),
        ("@mine2020", "@mine2021", 'Did you mean "mine2020"'),
        ("@fig:own,", "@fig:owm,", 'Did you mean "fig:own"'),
        ("my picture.svg", "lost.png", "there is no file"),
        ("mine.bib", "lost.bib", "there is no BibTeX file"),
        ("CO~2~", r"\cite{mine2020}", "is LaTeX"),
        ("width=40%", "width=4cm", "share of the line"),
        ("author:", "auther:", 'Did you mean "author"'),
    ],
)
def test_an_unknown_name_stops_the_build_at_its_line(build, tmp_path, old, new, said):
    text = TEXT.replace(old, new)
    line = text[: text.rindex(new)].count("\n") + 1
    with pytest.raises(MortflowError, match=rf"(?s)thesis\.md, line {line}: .*{said}"):
        build(text)
    assert not (tmp_path / "run/manuscripts").exists()


def test_a_new_manuscript_holds_the_whole_paper_before_and_after_a_run(run_folder, tmp_path):
    notebooks = {"old_age": run_folder.parent / "example.py"}
    text = outline("thesis", run_folder, notebooks)
    assert outline("thesis", tmp_path, notebooks) == text
    (tmp_path / "thesis.md").write_text(text)
    source = fill(ManuscriptText(tmp_path / "thesis.md"), run_folder, ["old_age"]).source
    paper = json.loads((run_folder / "old_age/report.json").read_bytes())
    same = re.sub(r":old_age\.", ":", source).replace("](../old_age/", "](")
    assert " ".join(paper["body"].split()) in " ".join(same.split())
