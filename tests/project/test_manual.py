"""The manual's examples run, and its links lead somewhere."""

import pkgutil
import re
import subprocess
import sys

import pandas as pd
import pytest
import yaml
from reference import ROOT
from workflows import blocks

from mortflow.cli import commands as cli_commands
from mortflow.runs.config import parse_config
from mortflow.studies.kinds import BUILT_IN

PAGES = [ROOT / "README.md", ROOT / "data/README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def anchors(page):
    prose = re.sub(r"```.*?```", "", page.read_text(), flags=re.S)
    headings = re.findall(r"^#+ (.*)", prose, re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_to_a_file_and_a_heading(page):
    prose = re.sub(r"```.*?```|`!\[[^`]*`", "", page.read_text(), flags=re.S)
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_pages_that_code_and_configs_name_exist():
    folders = ("src", "scripts", "notebooks", "workflow", "benchmarks")
    files = [ROOT / "Snakefile", ROOT / "config.yaml", ROOT / "results/README.md"]
    files += [path for name in folders for path in (ROOT / name).rglob("*") if path.is_file()]
    texts = (path.read_text(errors="replace") for path in files if path.suffix != ".pyc")
    named = set(re.findall(r"\b(docs/[\w/-]+\.md)(?:#([\w-]+))?", "\n".join(texts)))
    assert len(named) > 5
    for file, anchor in named:
        assert (ROOT / file).exists(), file
        assert not anchor or anchor in anchors(ROOT / file), f"{file}#{anchor}"


def test_the_page_that_chooses_names_every_study_and_command():
    commands = [found.name for found in pkgutil.iter_modules(cli_commands.__path__)]
    page = (ROOT / "docs/choosing.md").read_text()
    assert [name for name in [*BUILT_IN, *commands] if f"`{name}`" not in page] == []


def test_the_first_table_in_the_manual_needs_no_settings(mortflow, tmp_path):
    (tmp_path / "deaths.csv").write_text(blocks(ROOT / "docs/your-data.md", "csv")[0])
    assert list(mortflow("lifetable", tmp_path / "deaths.csv").table["age"]) == [60, 70, 80]


def test_the_readme_leads_to_every_page():
    readme = (ROOT / "README.md").read_text()
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(ROOT)})" not in readme] == []


def test_every_config_in_the_manual_is_valid():
    found = [(page, yaml.safe_load(text)) for page in PAGES for text in blocks(page, "yaml")]
    configs = [(page, content) for page, content in found if "datasets" in content]
    assert len(configs) > 5
    for page, content in configs:
        parse_config(content, lambda path, page=page: f"{page.name} {path}")


def test_the_examples_of_the_python_api_run():
    names = {}
    for code in blocks(ROOT / "docs/python.md", "python"):
        exec(code, names)
    assert list(names["gompertz"]["status"]) == ["ok", "ok"]


@pytest.mark.slow
def test_a_users_law_takes_part_in_the_comparison_the_simulation_and_the_bootstrap(tmp_path):
    page = ROOT / "docs/extending.md"
    (tmp_path / "my_laws.py").write_text(blocks(page, "python")[0])
    (tmp_path / "config.yaml").write_text(blocks(page, "yaml")[0])
    command = [sys.executable, "-m", "mortflow", "run"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-3000:]
    results = tmp_path / "results/default"
    fits = pd.read_csv(results / "compared/tables/fits.csv").set_index("law")
    assert fits["status"]["capped"] in ("ok", "unidentified")
    assert fits["log_likelihood"]["capped"] >= fits["log_likelihood"]["gompertz"] - 0.01
    for study in ("compared", "simulated", "resampled"):
        assert "Capped" in (results / study / "report.html").read_text()
