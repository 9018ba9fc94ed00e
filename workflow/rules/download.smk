# Fetch the files that a data set with `download: true` lacks.

# One file at a time spares the publisher.
workflow.register_resource("downloads", 1)


rule download:
    """Download one file from its publisher, check it, and record its vintage."""
    output:
        file="downloads/{name}",
    log:
        f"{RUN}/logs/downloads/{{name}}.log",
    wildcard_constraints:
        name=absent_downloads(),
    priority: 100
    # A cluster's nodes may have no network.
    localrule: True
    conda:
        "../../environment.yml"
    resources:
        downloads=1,
    script:
        "../../scripts/download.py"
