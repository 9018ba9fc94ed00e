# From publishers' files to checked tables.


rule ingest:
    """Read one data set with the reader of its source, and check it."""
    input:
        lambda wildcards: PLAN.source_files[wildcards.dataset],
    output:
        dataset=PLAN.dataset_file("{dataset}"),
    log:
        f"{RUN}/logs/data/{{dataset}}.ingest.log",
    benchmark:
        f"{RUN}/benchmarks/data/{{dataset}}.ingest.tsv"
    conda:
        "../../environment.yml"
    params:
        settings=lambda wildcards: PLAN.source_order(wildcards.dataset),
        code=source_code,
    script:
        "../../scripts/ingest.py"


rule cohort_life_tables:
    """Build the life table of each cohort from its deaths and survivors."""
    input:
        dataset=PLAN.dataset_file("{dataset}"),
    output:
        table=PLAN.life_table_file("{dataset}"),
    log:
        f"{RUN}/logs/data/{{dataset}}.life_tables.log",
    conda:
        "../../environment.yml"
    params:
        code=script_code("cohort_life_tables"),
    script:
        "../../scripts/cohort_life_tables.py"
