"""The commands of the tutorial and the worked examples do what their pages say."""

import html
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest
import workflows
import yaml
from reference import ROOT

from mortflow import read


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")


def begins_as_shown(printed, shown):
    """In the manual, "..." stands for anything."""
    pieces = (re.escape(piece.strip("\n")) for piece in shown.split("..."))
    return re.match(".*".join(pieces), printed, re.S)


@pytest.fixture
def follow(mortflow, tmp_path, monkeypatch):
    """Do what a page says, short of `mortflow run`. Gives the last outcome of each command."""

    def follow(name):
        monkeypatch.chdir(tmp_path)
        found = {}
        for language, block in re.findall(r"(?s)```(\w+)\n(.*?)```", page(name)):
            if language == "yaml" and name != "tutorial":
                assert yaml.safe_load(block) == yaml.safe_load(Path("config.yaml").read_text())
            elif file := {"csv": "deaths.csv", "yaml": "config.yaml"}.get(language):
                Path(file).write_text(block, encoding="utf-8")
            elif language == "markdown":
                (manuscript,) = Path().glob("*.md")
                manuscript.write_text(block, encoding="utf-8")
            lines = block.replace("\\\n", "")
            for command, shown in re.findall(r"(?m)^\$ (.*)\n((?:[^$].*\n)*)", lines):
                program, *words = shlex.split(command)
                if program == "cd":
                    monkeypatch.chdir(*words)
                elif words != ["run"]:
                    found[words[0]] = outcome = mortflow(*words)
                    assert begins_as_shown(outcome.err + outcome.out, shown), command
                    assert shown or outcome.status == 0, outcome.err
        return found

    return follow


def finished_manuscript(name):
    """Run the project, look for the results that the page names, and give the manuscript's text."""
    workflows.run(Path())
    named = re.findall(r"`(results/[^`]+)`", page(name))
    assert [path for path in named if not Path(path).exists()] == []
    (pdf,) = (Path(path) for path in named if "/manuscripts/" in path)
    assert pdf.read_bytes().startswith(b"%PDF")
    markup = pdf.with_suffix(".html").read_text(encoding="utf-8")
    text = " ".join(html.unescape(re.sub(r"<[^>]+>", "", markup)).split())
    assert "rests on invented data" in text
    return text


def test_the_numbers_in_the_tutorial_are_those_that_its_commands_print(follow):
    outcomes, text = follow("tutorial"), page("tutorial")
    best = outcomes["compare"].table.set_index("law")["delta_qaic"].idxmin()
    fitted = outcomes["fit"].table.set_index("parameter")["estimate"]
    assert f"at 80 of {outcomes['lifetable'].table['ex'][0]:.2f} years" in text
    assert f"here that is `{best}`" in text
    assert f"of {fitted['alpha']:.4f} and a slope (`beta`) of {fitted['beta']:.4f}" in text


def test_a_second_init_does_not_advise_the_command_that_failed(mortflow, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mortflow("init", "thesis")
    again = mortflow("init", "thesis")
    assert again.status == 2
    assert "name a new folder" in again.err
    assert "init thesis" not in again.err


def test_the_invented_workbook_is_read_as_the_offices_but_not_credited_to_it(follow):
    printed = follow("office")["lifetable"]
    assert f"at birth of {printed.table['ex'][0]:.2f} years" in page("office")
    assert "warning" not in printed.err
    about = read("life_tables.xlsx", sheet="2017-2019", simulated=True).about
    assert (about.simulated, about.citations, about.title) == (True, (), "life_tables.xlsx")


@pytest.mark.slow
def test_the_offices_download_ends_in_a_manuscript(follow):
    follow("office")
    sheets = pd.read_excel(
        "life_tables.xlsx", ["2000-2002", "2017-2019"], header=4, engine="openpyxl"
    )
    first, last = (sheet["ex.1"][0] for sheet in sheets.values())
    text = finished_manuscript("office")
    assert "from ages 65 to 84" in text
    quoted = re.search(r"of women rose by ([\d.]+) years", text)
    assert float(quoted[1]) == pytest.approx(last - first, abs=0.02)


def test_the_schemes_crude_rate_is_as_its_page_says(follow):
    row = follow("scheme")["rates"].table.iloc[0]
    said = f"{row['deaths']:.0f} deaths in {row['exposure']:.0f} person-years, which gives a q of "
    assert f"{said}{row['q']:.3f} with a standard error of {row['std_error']:.3f}" in page("scheme")


@pytest.mark.slow
def test_the_schemes_records_end_in_an_exported_table_and_a_manuscript(follow):
    follow("scheme")
    text, tables = finished_manuscript("scheme"), Path("results/study/basis/tables")
    fits, tests, ranking, made = (
        pd.read_csv(tables / f"{name}.csv") for name in ("fits", "tests", "ranking", "life_tables")
    )
    ratio = re.search(r"had ([\d.]+%) of the deaths", text)[1]
    assert f"has {ratio} of the deaths" in page("scheme")
    annuity, lower, upper = fits.loc[0, ["annuity_due", "annuity_lower", "annuity_upper"]]
    assert f"a woman of 65 is worth {annuity:.3f}" in text
    assert f"{annuity:.2f}, with a 95% interval of {lower:.2f} to {upper:.2f}" in page("scheme")
    assert list(tests.query("test == 'overall'")["verdict"]) == ["passes", "passes"]
    assert ranking.set_index("graduation")["verdict"]["scaled_standard"] == "tied"
    for ending in ("xlsx", "xml"):
        back = read(tables / f"life_tables.{ending}")
        assert back.about.graduated
        assert back.table["qx"].tolist() == pytest.approx(made["qx"].tolist())
