import json
from pathlib import Path

import pytest
from reference import ROOT
from workflows import run

from mortflow.bundle import DEFAULT_CONFIG
from mortflow.runs.plan import make_plan

CONFIGS = sorted(Path(__file__).with_name("configs").glob("*.yaml"))
KINDS = {path.stem for path in (ROOT / "notebooks").glob("*.py")}


def kinds(*configs):
    return sorted(study.kind for study in make_plan(configs).config.studies.values())


def test_every_kind_is_in_the_default_run_once_and_has_a_miniature_and_a_page():
    assert kinds(DEFAULT_CONFIG) == sorted(KINDS)
    assert [kinds(config) for config in CONFIGS] == [[kind] for kind in sorted(KINDS)]
    assert {path.stem for path in (ROOT / "docs/methods").iterdir()} >= KINDS


@pytest.mark.slow
@pytest.mark.parametrize("config", CONFIGS, ids=lambda path: path.stem)
def test_a_miniature_ends_in_a_paper_with_findings(config, tmp_path):
    plan = make_plan([config])
    (study,) = plan.config.studies
    run(tmp_path, f"{plan.folder}/{study}/report.pdf", "--cores", 1, "--configfile", config)
    findings = json.loads((tmp_path / plan.folder / study / "report.json").read_bytes())["findings"]
    assert findings
    assert not {"nan", "inf", "None"} & set(" ".join(findings).replace(".", " ").split())
