# Fetch the files that a data set with `download: true` lacks.

# Only absent files have a rule, so that no rerun deletes a download or asks for it again.
ABSENT = {
    path.as_posix().removeprefix("downloads/")
    for paths in PLAN.source_files.values()
    for path in paths
    if not path.exists()
}


rule download:
    """Download one file from its publisher, check it, and record its vintage."""
    output:
        file="downloads/{name}",
    log:
        f"{RUN}/logs/downloads/{{name}}.log",
    wildcard_constraints:
        name=one_of(sorted(ABSENT)),
    priority: 100
    # A cluster's nodes may have no network.
    localrule: True
    conda:
        "../../environment.yml"
    script:
        "../../scripts/download.py"
