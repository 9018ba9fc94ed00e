import json
import textwrap

import jsonschema
import pytest
import yaml
from reference import ROOT

from mortflow import MortflowError
from mortflow.runs.config import parse_config
from mortflow.runs.config_file import ConfigFiles
from mortflow.runs.options import scheduling, snakemake_options, with_one_config
from mortflow.runs.plan import make_plan
from mortflow.studies.kinds import BUILT_IN

GOOD = """\
run: thesis
datasets:
  mine: {source: builtin}
studies:
  old_age:
    kind: model_selection
    dataset: mine
    ages: 80-104
"""
SHIPPED = [ROOT / "config.yaml", *sorted((ROOT / "workflow/configs").glob("*.yaml"))]


def parse(path):
    files = ConfigFiles([path])
    return parse_config(files.content, files.locate)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "ages:",
            "aegs:",
            'line 8 (studies.old_age.aegs): there is no setting "aegs".\nDid you mean "ages"?',
        ),
        (
            "studies:",
            "studys:",
            'line 4 (studys): there is no setting "studys".\nDid you mean "studies"?',
        ),
        ("ages: 80-104", "example: {cohrt: 1}", 'Did you mean "cohort"?'),
        ("model_selection", "model_selektion", 'Did you mean "model_selection"?'),
        (
            "dataset: mine",
            "dataset: mien",
            'line 7 (studies.old_age.dataset): there is no data set "mien"',
        ),
        ("    dataset: mine\n", "", "line 5 (studies.old_age): the setting `dataset` is needed."),
        ("80-104", "104-80", "the range 104-80 runs backwards"),
        (
            "ages: 80-104",
            "folds: five",
            'line 8 (studies.old_age.folds): found "five", but it should',
        ),
        ("source: builtin", "source: builtin, sex: men", "is not one of female, male, total"),
        ("source: builtin", "source: builtin, populations: NO", "Put it in quotes."),
        ("ages: 80-104", "folds: 1e1", "Write 10."),
        ("ages: 80-104", "folds: 1,000", "Write 1000."),
        ("ages: 80-104", "level: 95%", "Write 0.95."),
        ("ages: 80-104", "level: 0,9", "Write 0.9."),
        ("ages: 80-104", "downsampling: {repeats: 1,000}", "write 1000"),
        ("run: thesis", "kinds: nowhere", "line 1 (kinds): nowhere: there is no such folder"),
        ("run: thesis", "run: ../thesis", "names a folder"),
        ("old_age:", "data:", '"data" is taken'),
        ("    ages", "\tages", "line 8: this is not valid YAML"),
        ("ages: 80-104", "dataset: mine", 'line 8: "dataset" is given twice'),
        (GOOD, "", "expected settings"),
        (GOOD, "seed: 3", "there is nothing to do"),
    ],
)
def test_a_slip_in_the_config_is_named_with_its_line(tmp_path, old, new, message):
    path = tmp_path / "config.yaml"
    path.write_text(GOOD.replace(old, new))
    with pytest.raises(MortflowError) as caught:
        parse(path)
    assert message in str(caught.value)


def test_numbers_that_yaml_would_misread_stay_as_typed(tmp_path):
    path = tmp_path / "config.yaml"
    path.write_text(
        GOOD.replace("80-104", "10:20").replace("builtin", "builtin, populations: [01001]")
    )
    config = make_plan([path], yaml.safe_load(path.read_text())).config
    assert config.datasets["mine"].populations == ["01001"]
    assert config.studies["old_age"].ages == (10, 20)


def test_a_point_that_may_mark_thousands_is_asked_about_only_in_a_whole_number(tmp_path):
    path = tmp_path / "config.yaml"
    path.write_text(GOOD.replace("ages: 80-104", "age_origin: 2.000"))
    assert make_plan([path]).config.studies["old_age"].age_origin == 2
    path.write_text(GOOD.replace("ages: 80-104", "folds: 2.000"))
    with pytest.raises(MortflowError, match=r"(?s)line 8.*Write 2000, or 2\."):
        make_plan([path])


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "cp1252"])
def test_a_config_in_another_encoding_is_told_to_be_utf_8(tmp_path, encoding):
    (tmp_path / "config.yaml").write_text(f"# Thèse\n{GOOD}", encoding=encoding)
    with pytest.raises(MortflowError, match="Save it as UTF-8"):
        with_one_config(["--configfile", str(tmp_path / "config.yaml")])


def test_the_plan_follows_snakemakes_config_and_finds_a_modules_section_in_the_file(tmp_path):
    path = tmp_path / "config.yaml"
    path.write_text("mine: 1\nmortality:\n" + textwrap.indent(GOOD.replace("ages", "aegs"), "  "))
    with pytest.raises(MortflowError, match=r"line 10 \(studies\.old_age\.aegs\)"):
        make_plan([path], yaml.safe_load(path.read_text())["mortality"])
    path.write_text(GOOD)
    assert make_plan([path], yaml.safe_load(GOOD) | {"run": "other"}).folder == "results/other"
    with pytest.raises(MortflowError, match=r"^--config or the Snakefile \(run\)"):
        make_plan([path], yaml.safe_load(GOOD) | {"run": "../other"})


def test_later_studies_replace_earlier_ones_in_mortflow_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    later = "{other: {kind: life_tables, dataset: mine}}"
    (tmp_path / "a.yaml").write_text(GOOD)
    (tmp_path / "b.yaml").write_text(f"studies: {later}")
    for more in (["b.yaml"], ["--config", f"studies={later}"]):
        config = parse(tmp_path / with_one_config(["--configfile", "a.yaml", *more])[-1])
        assert (config.run, list(config.studies)) == ("thesis", ["other"])


def test_all_slips_are_reported_at_once(tmp_path):
    path = tmp_path / "config.yaml"
    path.write_text(GOOD.replace("ages", "age").replace("builtin", "bultin"))
    with pytest.raises(MortflowError, match=r"(?s)line 3.*line 8"):
        parse(path)


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.name)
def test_the_shipped_configs_pass_the_models_and_the_schema(mortflow, path):
    schema = json.loads(mortflow("settings", "--schema").out)
    content = yaml.safe_load(path.read_text())
    jsonschema.validate(content, schema)
    assert list(parse(path).studies) == list(content["studies"])
    next(iter(content["studies"].values()))["misspelt"] = 1
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(content, schema)


def test_the_default_config_runs_every_kind_of_study():
    assert {study.kind for study in parse(SHIPPED[0]).studies.values()} == set(BUILT_IN)


def test_every_setting_is_documented_and_the_reference_page_is_current(mortflow):
    page = mortflow("settings").out
    assert [line for line in page.splitlines() if line.endswith("|  |")] == []
    assert (ROOT / "docs/config.md").read_text() == page, "run: mortflow settings > docs/config.md"


def test_a_profile_keeps_its_own_limit_on_submissions(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SNAKEMAKE_PROFILE", raising=False)
    assert "--scheduler=greedy" in scheduling(["--cores", "all"])
    assert scheduling(["--workflow-profile", "slurm"]) == scheduling(["-e", "slurm"]) == []
    (tmp_path / "there/profiles/default").mkdir(parents=True)
    assert scheduling(["--directory", "there"]) == scheduling(["-s", "there/Snakefile"]) == []
    monkeypatch.setenv("SNAKEMAKE_PROFILE", "mine")
    assert scheduling([]) == []


def test_run_adds_the_folders_config_and_all_cores_unless_told_otherwise(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert snakemake_options([]) == ["--cores", "all"]
    (tmp_path / "config.yaml").write_text(GOOD)
    assert snakemake_options(["-c1"]) == ["-c1", "--configfile", "config.yaml"]
    bundled = str(ROOT / "workflow/configs/replication.yaml")
    assert snakemake_options(["--configfile=replication", "-c1"]) == [
        "--configfile",
        bundled,
        "-c1",
    ]
