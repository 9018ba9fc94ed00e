# From publishers' files to checked tables.


rule ingest:
    """Read one data set with the reader of its source, and check it."""
    input:
        files=source_files,
        current=unless_stale("data/{dataset}"),
    output:
        dataset=f"{RUN}/data/{{dataset}}.parquet",
    log:
        f"{RUN}/logs/data/{{dataset}}.log",
    wildcard_constraints:
        dataset=one_of(PLAN.source_files),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=per_attempt(4000),
        runtime=per_attempt(60),
    params:
        job=planned("data/{dataset}", "job"),
        settings=planned("data/{dataset}", "settings"),
        hashes=planned("data/{dataset}", "hashes"),
        code=planned("data/{dataset}", "code"),
    script:
        "../../scripts/ingest.py"


rule study_as_data:
    """Take one study's life tables as a data set for others."""
    input:
        table=lambda wildcards: PLAN.source_table(wildcards.dataset),
        data=lambda wildcards: PLAN.study_data(PLAN.made_by_studies()[wildcards.dataset].study),
        current=unless_stale("data/{dataset}"),
    output:
        dataset=f"{RUN}/data/{{dataset}}.parquet",
    log:
        f"{RUN}/logs/data/{{dataset}}.log",
    wildcard_constraints:
        dataset=one_of(PLAN.made_by_studies()),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=per_attempt(2000),
        runtime=per_attempt(20),
    params:
        job=planned("data/{dataset}", "job"),
        settings=planned("data/{dataset}", "settings"),
        code=planned("data/{dataset}", "code"),
    script:
        "../../scripts/study_as_data.py"


rule cohort_life_tables:
    """Build the life table of each cohort from its deaths and survivors."""
    input:
        dataset=f"{RUN}/data/{{dataset}}.parquet",
        current=unless_stale("data/{dataset}/life_tables"),
    output:
        table=f"{RUN}/data/{{dataset}}.life_tables.csv",
    log:
        f"{RUN}/logs/data/{{dataset}}/life_tables.log",
    conda:
        "../../environment.yml"
    resources:
        mem_mb=per_attempt(2000),
        runtime=per_attempt(20),
    params:
        job=planned("data/{dataset}/life_tables", "job"),
        code=planned("data/{dataset}/life_tables", "code"),
    script:
        "../../scripts/cohort_life_tables.py"
