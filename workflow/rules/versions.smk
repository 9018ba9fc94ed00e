# No run destroys results: what it replaces is kept first, and what it makes is kept last.

from mortflow.runs.start import start_run


onstart:
    with exit_on_bad_input():
        start_run(PLAN, STALE)


rule manifest:
    """List every artefact with what it came from, and keep the results as a version."""
    input:
        index=rules.index.output.page,
        manuscripts=expand(rules.manuscript.output, manuscript=PLAN.manuscripts),
        current=unless_stale("manifest"),
    output:
        manifest=f"{RUN}/manifest.json",
    log:
        f"{RUN}/logs/manifest.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        jobs=list(JOBS),
    script:
        "../../scripts/manifest.py"
