# How the rules get their inputs, and which jobs run. mortflow.runs.jobs says what each job depends
# on, and a job runs when its receipt says otherwise: by content, where Snakemake would go by time.

import re
from functools import cache
from pathlib import Path

from mortflow.provenance.manifest import MANIFEST
from mortflow.runs.lock import claim_folder
from mortflow.runs.staleness import stale_jobs
from snakemake.settings.enums import RerunTrigger


wildcard_constraints:
    dataset="|".join(map(re.escape, DATASETS)) or "$^",
    study="|".join(map(re.escape, STUDIES)) or "$^",
    part="[^/]+",


@cache
def stale():
    """Tell Snakemake which jobs must run. Its settings exist only once it asks for inputs."""
    if not workflow.is_main_process:
        return {}
    with exit_on_bad_input():
        if workflow.execution_settings is not None and not workflow.dryrun:
            claim_folder()
        reasons = stale_jobs(Path(RUN), JOBS)
    workflow.dag_settings.rerun_triggers = {RerunTrigger.MTIME}
    workflow.dag_settings.force_incomplete = True
    for name in reasons:
        workflow.dag.forcefiles.update(outputs_of(name) if name in JOBS else [f"{RUN}/{MANIFEST}"])
    return reasons


def outputs_of(name):
    return [f"{RUN}/{path}" for path in JOBS[name].outputs]


@cache
def renewed():
    return {file for name in stale() if name in JOBS for file in outputs_of(name)}


def by_content(files):
    """Hide the time stamps of files that stay. Snakemake passes on no rerun through a hidden one."""
    stale()  # even with no files, as when a data set is the only target
    if workflow.dag_settings.forcerun or workflow.dag_settings.forcetargets:
        return files
    return [file if file in renewed() else ancient(file) for file in files]


def needs(name):
    """The input function of the job `name`, which may hold wildcards."""

    def inputs(wildcards):
        job = JOBS[name.format(**wildcards)]
        sources = [ancient(str(path)) for path in job.sources.values()]
        return sources + by_content([f"{RUN}/{path}" for path in job.inputs])

    return inputs


def job(name):
    """What a script needs to write the receipt of the job `name`."""
    return lambda wildcards: JOBS[name.format(**wildcards)].model_dump_json()


def absent_downloads():
    """Only absent files have a rule, so that no rerun deletes a download or asks for it again."""
    paths = {path for paths in PLAN.source_files.values() for path in paths if not path.exists()}
    names = sorted(path.as_posix().removeprefix("downloads/") for path in paths)
    return "|".join(map(re.escape, names)) or "$^"


def reported():
    """The papers, tables and ledger, marked for `snakemake --report`."""

    def marked(path, caption, **where):
        return report(f"{RUN}/{path}", caption=f"../report/captions/{caption}.rst", **where)

    for study, settings in STUDIES.items():
        for form, file in {"PDF": "report.pdf", "HTML": "report.html"}.items():
            where = {"category": study, "subcategory": "Paper", "labels": {"Format": form}}
            yield marked(f"{study}/{file}", "paper", **where)
        for file, contents in settings.tables().items():
            labels = {"Table": file, "Holds": contents.replace("{", "{{").replace("}", "}}")}
            where = {"category": study, "subcategory": "Tables", "labels": labels}
            if file.endswith(".csv"):
                yield marked(f"{study}/tables/{file}", "table", **where)
    if PLAN.config.ledger:
        where = {"category": "Replication", "labels": {"Page": "The ledger"}}
        yield marked("replication.html", "ledger", **where)


def described(name):
    """What a job does and why, for the terminal."""
    if name in JOBS:
        reason = stale().get(name)
        return JOBS[name].doing + (f" ({reason})" if reason else "")
    others = {"manifest": "writing the manifest and keeping a version"}
    return others.get(name, name.replace("downloads/", "downloading ", 1))


def per_attempt(amount):
    """A resource that doubles each time a cluster is asked again."""
    return lambda wildcards, attempt: amount * 2 ** (attempt - 1)
