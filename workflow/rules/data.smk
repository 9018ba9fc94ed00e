# From publishers' files to checked tables.


rule ingest:
    """Read one data set with the reader of its source, and check it."""
    input:
        needs("data/{dataset}"),
    output:
        dataset=PLAN.dataset_file("{dataset}"),
    log:
        f"{RUN}/logs/data/{{dataset}}.log",
    benchmark:
        f"{RUN}/benchmarks/data/{{dataset}}.tsv"
    conda:
        "../../environment.yml"
    resources:
        mem_mb=per_attempt(4000),
        runtime=per_attempt(60),
    params:
        job=job("data/{dataset}"),
        settings=lambda wildcards: PLAN.source_order(wildcards.dataset),
    script:
        "../../scripts/ingest.py"


rule cohort_life_tables:
    """Build the life table of each cohort from its deaths and survivors."""
    input:
        needs("data/{dataset}/life_tables"),
    output:
        table=PLAN.life_table_file("{dataset}"),
    log:
        f"{RUN}/logs/data/{{dataset}}/life_tables.log",
    conda:
        "../../environment.yml"
    resources:
        mem_mb=per_attempt(2000),
        runtime=per_attempt(20),
    params:
        job=job("data/{dataset}/life_tables"),
    script:
        "../../scripts/cohort_life_tables.py"
