import re

import yaml

from mortflow.runs.config import parse_config
from mortflow.runs.plan import make_plan
from mortflow.sources.table import reader as table


def test_the_starter_is_a_valid_plan_on_real_counts(mortflow, tmp_path, monkeypatch):
    outcome = mortflow("init", tmp_path / "ma thèse")
    assert (outcome.status, outcome.out) == (0, "")
    assert "ma thèse' && mortflow run" in outcome.err
    monkeypatch.chdir(tmp_path / "ma thèse")
    config = make_plan([tmp_path / "ma thèse" / "config.yaml"]).config
    assert f"results/{config.run}/index.html" in outcome.err
    assert table.read(config.datasets["example"]).table["deaths"].sum() == 601_059


def test_every_setting_in_a_comment_is_valid(mortflow, tmp_path):
    mortflow("init", tmp_path)
    text = re.sub(r"(?m)^( +)# (?=[a-z]+: )", r"\1", (tmp_path / "config.yaml").read_text())
    config = parse_config(yaml.safe_load(text), str)
    assert (len(config.datasets), len(config.studies)) == (3, 3)


def test_nothing_is_overwritten(mortflow, tmp_path):
    (tmp_path / "example.csv").write_text("mine")
    outcome = mortflow("init", tmp_path)
    assert outcome.status == 2
    assert "example.csv: this file exists" in outcome.err
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"example.csv": "mine"}
    assert mortflow("init", tmp_path / "example.csv").status == 2
