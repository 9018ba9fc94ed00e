# No run destroys results: what it replaces is kept first, and what it makes is kept last.

from mortflow.provenance.versions import versions_of
from mortflow.runs.folder import prepare

EARLIER_VERSIONS = set(versions_of(Path(RUN)))


onstart:
    due = {str(file) for each in workflow.dag.needrun_jobs() for file in each.output}
    running = [name for name in JOBS if not due.isdisjoint(outputs_of(name))]
    if running or f"{RUN}/{MANIFEST}" in due:
        with exit_on_bad_input():
            if kept := prepare(Path(RUN), JOBS, running):
                logger.warning(f"The results that this run replaces are kept as {kept}.")


rule manifest:
    """List every artefact with what it came from, and keep the results as a version."""
    input:
        lambda wildcards: by_content([path for name in JOBS for path in outputs_of(name)]),
    output:
        manifest=f"{RUN}/{MANIFEST}",
    log:
        f"{RUN}/logs/manifest.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        jobs=list(JOBS),
    script:
        "../../scripts/manifest.py"
