# What a reader of a whole run opens: the index, the ledger, and the export to LaTeX.

ORDERS = [PLAN.order(study, "tables") for study in STUDIES]
COMPARED = PLAN.config.ledger


report: "../report/captions/workflow.rst"


rule ledger:
    """Set each figure that the five papers print beside ours, if the config asks for that."""
    input:
        needs("ledger"),
    output:
        table=f"{RUN}/replication.csv",
        page=f"{RUN}/replication.html",
    log:
        f"{RUN}/logs/ledger.log",
    conda:
        "../../environment.yml"
    resources:
        mem_mb=per_attempt(2000),
        runtime=per_attempt(20),
    params:
        job=job("ledger"),
        compared=COMPARED,
        orders=lambda wildcards: ORDERS if COMPARED else [],
        datasets=list(DATASETS) if COMPARED else [],
    script:
        "../../scripts/ledger.py"


rule latex:
    """Export the papers' numbers, tables and references for a thesis."""
    input:
        needs("latex"),
    output:
        folder=directory(f"{RUN}/latex"),
    log:
        f"{RUN}/logs/latex.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        job=job("latex"),
        orders=lambda wildcards: ORDERS,
        datasets=list(DATASETS),
    script:
        "../../scripts/latex_export.py"


rule index:
    """Write the page that leads to everything else."""
    input:
        needs("index"),
        [ancient(file) for file in reported()],
    output:
        page=f"{RUN}/index.html",
    log:
        f"{RUN}/logs/index.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        job=job("index"),
        orders=lambda wildcards: ORDERS,
        datasets=list(DATASETS),
        cohorts=PLAN.cohort_datasets(),
    script:
        "../../scripts/index_page.py"


rule readme:
    """For developers: redraw the README's figure and rewrite its findings, from the default run."""
    input:
        rules.index.output.page,
    log:
        f"{RUN}/logs/readme.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        orders=lambda wildcards: ORDERS,
    script:
        "../../scripts/readme.py"
