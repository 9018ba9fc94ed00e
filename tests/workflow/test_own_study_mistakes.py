"""A user's own kind of study, without Snakemake: what it needs, and how a mistake is told."""

from pathlib import Path

import pytest
from workflows import edit

from mortflow import MortflowError, read
from mortflow.reports.building import build_paper
from mortflow.reports.figure_files import write_figures
from mortflow.runs.jobs import plan_jobs
from mortflow.runs.plan import make_plan
from mortflow.tables.artefacts import write_dataset
from mortflow.tables.folders import write_declared

FOLDER = Path("studies/mine")


@pytest.fixture(autouse=True)
def generated(tmp_path, monkeypatch, mortflow):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    assert mortflow("new", "study", "mine").status == 0


def digests():
    jobs = plan_jobs(make_plan(["config.yaml"]))
    return {name: job.code.digest for name, job in jobs.items()}


def run_stages():
    plan = make_plan(["config.yaml"])
    plan_jobs(plan)
    write_dataset(read("example.csv"), Path(plan.dataset_file("example")))
    spec = plan.spec("mine", "paper")
    study, results = spec.checked_study(), spec.results()
    with spec.kind.answering_for("summarise"):
        write_declared(spec.kind.summarise(study, []), map(Path, plan.table_files("mine")))
    with spec.kind.answering_for("draw"):
        write_figures(spec.kind.draw(results), results.folder / "figures")
    build_paper(spec.kind.notebook, results)


@pytest.mark.filterwarnings("ignore::mortflow.MortflowWarning")
@pytest.mark.parametrize(
    ("file", "old", "new", "at", "said"),
    [
        ("settings.py", "last_age: int = 99", "last_age: int = = 99", None, "SyntaxError"),
        ("settings.py", "first_age: int", "first_age: Int", None, "Int"),
        ("settings.py", '"rates.csv"', '"../rates.txt"', "class Settings", "NAME.csv"),
        ("tables.py", 'table["mx"] > 0', 'table["rate"] > 0', None, "KeyError: 'rate'"),
        ("tables.py", "from .settings", "from settings", None, "with a dot"),
        ("tables.py", '["dataset"])', '["dataset"], closur=1)', None, 'mean "closure"'),
        ("tables.py", '{"doubling":', '{"dubling":', "def summarise", "declare"),
        ("tables.py", "pd.concat(rates)}", "3}", "def summarise", "not a data frame"),
        ("figures.py", 'table("rates")', 'table("rate")', None, 'mean "rates"'),
        ("figures.py", 'mortflow.Drawn("rates", figure, caption)', "figure", "def draw", "Drawn"),
        ("notebook.py", "paper.data()", "x = 1\npaper.dta()", "paper.dta", "AttributeError"),
        pytest.param(
            "notebook.py", "@gompertz1825", "@gompertz", None, "mean", marks=pytest.mark.slow
        ),
    ],
)
def test_a_mistake_names_the_users_file_and_line(file, old, new, at, said):
    edit(FOLDER / file, old, new)
    lines = (FOLDER / file).read_text().splitlines()
    line = max(number for number, text in enumerate(lines, start=1) if (at or new) in text)
    with pytest.raises(MortflowError) as caught:
        run_stages()
    assert str(caught.value).startswith(f"{FOLDER / file}, line {line}: ")
    assert said in str(caught.value)


@pytest.mark.parametrize(
    ("file", "old", "new", "stages"),
    [
        ("tables.py", "np.log(2)", "np.log(3)", {"tables"}),
        ("tables.py", "KEYS = ", "# A comment.\nKEYS = ", set()),
        ("figures.py", "3.3", "3", {"figures"}),
        ("notebook.py", "least squares", "ordinary least squares", {"paper"}),
        ("references.bib", "115", "116", {"paper"}),
        ("settings.py", "= 80", "= 81", {"tables", "figures", "paper"}),
    ],
)
def test_an_edit_changes_the_code_of_the_jobs_that_run_it_alone(file, old, new, stages):
    before = digests()
    edit(FOLDER / file, old, new)
    changed = {name for name, digest in digests().items() if digest != before[name]}
    assert changed == {f"mine/{stage}" for stage in stages}


def test_the_code_of_a_study_includes_its_own_modules_and_what_it_uses_of_mortflow():
    (FOLDER / "more.py").write_text("FACTOR = 2\n")
    edit(FOLDER / "tables.py", "KEYS = ", "from . import more\nKEYS = ")
    files = plan_jobs(make_plan(["config.yaml"]))["mine/tables"].code.files
    assert {"mine/more.py", "mine/settings.py", "mortflow/lifetables/building.py"} <= set(files)


def test_a_study_needs_its_tables_but_no_figures_or_paper():
    for name in ("figures.py", "notebook.py"):
        (FOLDER / name).unlink()
    assert [name for name in digests() if name.startswith("mine/")] == ["mine/tables"]
    (FOLDER / "tables.py").unlink()
    with pytest.raises(
        MortflowError, match=r"config\.yaml, line \d+.*tables\.py: there is no such"
    ):
        digests()


def test_what_a_users_table_holds_in_its_index_is_written():
    (FOLDER / "tables.py").write_text(
        "import pandas as pd\n"
        "def summarise(study, parts):\n"
        "    rows = pd.DataFrame({'sex': ['f', 'f', 'm'], 'e': [1, 3, 5]})\n"
        "    return {'a': rows.groupby('sex').agg(['min', 'max']), 'b': rows[1:],"
        " 'c': rows.describe()}"
    )
    tables = make_plan(["config.yaml"]).kind("mine").summarise(None, [])
    assert tables["a"].to_dict("list") == {"sex": ["f", "m"], "e_min": [1, 5], "e_max": [3, 5]}
    assert (list(tables["b"]), list(tables["c"])) == (["sex", "e"], ["index", "e"])


def test_new_keeps_the_users_files_and_comments(mortflow):
    before = Path("config.yaml").read_text().splitlines()
    assert mortflow("new", "study", "second").status == 0
    after = Path("config.yaml").read_text().splitlines()
    assert [line for line in after if "second" not in line] == before
    assert set(make_plan(["config.yaml"]).config.studies) == {"old_age", "mine", "second"}
    for name in ("mine", "trends", "../up", "data"):
        assert mortflow("new", "study", name).status == 2
    Path("config.yaml").write_text(flow := "{datasets: {a: {source: builtin}}}")
    assert "kinds: [studies/third]" in mortflow("new", "study", "third").err
    assert Path("config.yaml").read_text() == flow
