# What each job depends on beside its input files: settings, and a digest of its code.

import re
from pathlib import Path

from mortflow.bundle import ROOT
from mortflow.provenance.code import code_digest

STAGE_MODULES = {
    "part": "studies.{kind}.part",
    "tables": "studies.{kind}.summary",
    "figures": "figures.{kind}.drawing",
}


wildcard_constraints:
    dataset="|".join(map(re.escape, DATASETS)) or "$^",
    study="|".join(map(re.escape, STUDIES)) or "$^",
    part="[^/]+",


def script_code(script, *more):
    return code_digest(ROOT / "scripts" / f"{script}.py", *more)


def source_code(wildcards):
    return script_code("ingest", f"mortflow.sources.{DATASETS[wildcards.dataset].source}")


def notebook(study):
    return ROOT / "notebooks" / f"{STUDIES[study].kind}.py"


def study_code(study, stage):
    kind = STUDIES[study].kind
    own = (
        notebook(study)
        if stage == "paper"
        else f"mortflow.{STAGE_MODULES[stage]}".format(kind=kind)
    )
    settings = f"mortflow.config.studies.{kind}"
    return script_code(f"study_{stage}", own, settings, *PLAN.law_files(study))
