import json

import jsonschema
import pytest
import yaml
from reference import ROOT

from mortflow import MortflowError
from mortflow.cli.commands.run import snakemake_options
from mortflow.runs.config import parse_config
from mortflow.runs.config_file import ConfigFiles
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
