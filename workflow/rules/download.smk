"""Fetch the files that a data set with `download: true` lacks."""

import re

# Only absent files have a rule, so no rerun ever deletes a download or asks for it again.
# `mortflow refresh` replaces those that have changed.
ABSENT = {path.as_posix() for paths in PLAN.source_files.values() for path in paths if not path.exists()}


rule download:
    """Download one file from its publisher, check it, and record its vintage."""
    output:
        file="downloads/{name}",
    log:
        f"{RUN}/logs/downloads/{{name}}.log",
    wildcard_constraints:
        name="|".join(re.escape(path.removeprefix("downloads/")) for path in sorted(ABSENT)) or "$^",
    priority: 100
    # A cluster's nodes may have no network, and one file at a time spares the publisher.
    localrule: True
    conda:
        "../../environment.yml"
    threads: workflow.cores or 1
    script:
        "../../scripts/download.py"
