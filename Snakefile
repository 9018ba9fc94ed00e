# From death counts to finished papers. config.yaml names the data and the studies.

from snakemake.utils import min_version

from mortflow.runs.interpreter import make_interpreter_safe_for_shells
from mortflow.runs.jobs import plan_jobs
from mortflow.runs.logs import exit_on_bad_input
from mortflow.runs.plan import make_plan

min_version("9.27")
make_interpreter_safe_for_shells()

# There is no `configfile:` line, because Snakemake would merge it into a user's config.
with exit_on_bad_input():
    PLAN = make_plan(workflow.config_settings.configfiles, workflow.config_settings.config)
    JOBS = plan_jobs(PLAN)

RUN = PLAN.folder
DATASETS = PLAN.config.datasets
STUDIES = PLAN.config.studies


include: "workflow/rules/dependencies.smk"
include: "workflow/rules/download.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/publish.smk"
include: "workflow/rules/versions.smk"
include: "workflow/rules/messages.smk"


rule all:
    """Every table, figure and paper, the index, and the manifest that lists them."""
    default_target: True
    input:
        rules.manifest.output.manifest,
