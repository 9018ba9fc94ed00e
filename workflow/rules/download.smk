# Fetch the files that a data set with `download: true` lacks.


rule download:
    """Download one file from its publisher, check it, and record its vintage."""
    output:
        file="downloads/{name}",
    log:
        f"{RUN}/logs/downloads/{{name}}.log",
    wildcard_constraints:
        name=absent_downloads(),
    priority: 100
    # A cluster's nodes may have no network, and one file at a time spares the publisher.
    localrule: True
    conda:
        "../../environment.yml"
    threads: workflow.cores
    script:
        "../../scripts/download.py"
