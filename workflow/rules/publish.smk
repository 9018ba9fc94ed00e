# What a reader of a whole run opens: the index, the ledger, and the export to LaTeX.

DATA = [PLAN.dataset_file(dataset) for dataset in DATASETS]
LIFE_TABLES = [f"{RUN}/data/{dataset}.life_tables.csv" for dataset in PLAN.cohort_datasets()]
TABLES = [file for study in STUDIES for file in PLAN.table_files(study)]
FIGURES = [folder for study in STUDIES for folder in PLAN.figure_folders(study)]
PAPERS = [file for study in STUDIES for file in PLAN.paper_files(study)]


report: "../report/captions/workflow.rst"


rule ledger:
    """Set each figure that the five papers print beside ours, if the config asks for that."""
    input:
        compared=DATA + TABLES if PLAN.config.ledger else [],
        current=unless_stale("ledger"),
    output:
        table=f"{RUN}/replication.csv",
        claims=f"{RUN}/claims.csv",
        page=f"{RUN}/replication.html",
    log:
        f"{RUN}/logs/ledger.log",
    conda:
        "../../environment.yml"
    resources:
        mem_mb=per_attempt(2000),
        runtime=per_attempt(20),
    params:
        job=planned("ledger", "job"),
        settings=planned("ledger", "settings"),
        code=planned("ledger", "code"),
    script:
        "../../scripts/ledger.py"


rule latex:
    """Export the papers' numbers, tables and references for a thesis."""
    input:
        data=DATA,
        papers=PAPERS,
        current=unless_stale("latex"),
    output:
        folder=directory(f"{RUN}/latex"),
    log:
        f"{RUN}/logs/latex.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        job=planned("latex", "job"),
        settings=planned("latex", "settings"),
        code=planned("latex", "code"),
    script:
        "../../scripts/latex_export.py"


rule index:
    """Write the page that leads to everything else."""
    input:
        reported=list(reported()),
        data=DATA + LIFE_TABLES,
        studies=TABLES + FIGURES + PAPERS,
        ledger=rules.ledger.output,
        latex=rules.latex.output,
        current=unless_stale("index"),
    output:
        page=f"{RUN}/index.html",
    log:
        f"{RUN}/logs/index.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        job=planned("index", "job"),
        settings=planned("index", "settings"),
        code=planned("index", "code"),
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
        settings=planned("index", "settings"),
    script:
        "../../scripts/readme.py"
