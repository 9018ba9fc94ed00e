# From death counts to finished papers. The config names the data and the studies.
# To add rules of your own, import this file as a module: see docs/own-work.md.

from pathlib import Path

from snakemake.utils import min_version

from mortflow.bundle import DEFAULT_CONFIG
from mortflow.provenance.code import remembering_digests
from mortflow.runs.interpreter import make_interpreter_safe_for_shells
from mortflow.runs.jobs import plan_jobs
from mortflow.runs.lock import STATE
from mortflow.runs.logs import exit_on_bad_input
from mortflow.runs.plan import make_plan

min_version("9.27")
make_interpreter_safe_for_shells()

# Snakemake would merge the default run into a user's own, so it is read only if there is none.
if "datasets" not in config and "studies" not in config:

    configfile: str(DEFAULT_CONFIG)


with exit_on_bad_input(), remembering_digests(STATE / "mortflow-digests.json"):
    PLAN = make_plan(workflow.configfiles, config)
    JOBS = plan_jobs(PLAN)

RUN = PLAN.folder
DATASETS = PLAN.config.datasets
STUDIES = PLAN.config.studies


rule all:
    """Every table, figure and paper, the index, and the manifest that lists them."""
    input:
        f"{RUN}/manifest.json",


include: "workflow/rules/jobs.smk"
include: "workflow/rules/inputs.smk"
include: "workflow/rules/download.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/manuscripts.smk"
include: "workflow/rules/publish.smk"
include: "workflow/rules/versions.smk"
