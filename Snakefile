# From death counts to finished papers. config.yaml names the data and the studies.

from snakemake.utils import min_version

from mortflow.runs.plan import plan_or_exit

min_version("9.27")

# There is no `configfile:` line, because Snakemake would merge it into a user's config.
PLAN = plan_or_exit(workflow.config_settings.configfiles, workflow.config_settings.config)
RUN = PLAN.folder
DATASETS = PLAN.config.datasets
STUDIES = PLAN.config.studies


include: "workflow/rules/dependencies.smk"
include: "workflow/rules/download.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/publish.smk"
include: "workflow/rules/messages.smk"


rule all:
    """Every life table and paper."""
    default_target: True
    input:
        f"{RUN}/index.html",
