# What a reader of a whole run opens: the index, the ledger, and the export to LaTeX.

from mortflow.bundle import PUBLISHED
from mortflow.replication.papers import paper_modules

TEMPLATES = ROOT / "workflow" / "report"
DATASET_FILES = [PLAN.dataset_file(dataset) for dataset in DATASETS]
DIGESTS = [f"{RUN}/{study}/report.json" for study in STUDIES]
ORDERS = [PLAN.order(study, "tables") for study in STUDIES]
COMPARED = PLAN.config.ledger


report: "../report/captions/workflow.rst"


def reported(study):
    """A study's paper and tables, marked for `snakemake --report`."""
    for form, file in {"PDF": "report.pdf", "HTML": "report.html"}.items():
        yield report(
            f"{RUN}/{study}/{file}",
            caption="../report/captions/paper.rst",
            category=study,
            subcategory="Paper",
            labels={"Format": form},
        )
    for file, contents in STUDIES[study].tables().items():
        if file.endswith(".csv"):
            yield report(
                f"{RUN}/{study}/tables/{file}",
                caption="../report/captions/table.rst",
                category=study,
                subcategory="Tables",
                labels={"Table": file, "Holds": contents.replace("{", "{{").replace("}", "}}")},
            )


rule ledger:
    """Set each figure that the five papers print beside ours, if the config asks for that."""
    input:
        data=DATASET_FILES if COMPARED else [],
        tables=[PLAN.table_files(study) for study in STUDIES if COMPARED],
        published=sorted(PUBLISHED.glob("*.csv")),
        templates=[TEMPLATES / name for name in ("ledger.html", "page.html", "page.css")],
    output:
        table=f"{RUN}/replication.csv",
        page=f"{RUN}/replication.html",
    log:
        f"{RUN}/logs/ledger.log",
    conda:
        "../../environment.yml"
    params:
        compared=COMPARED,
        orders=ORDERS if COMPARED else [],
        datasets=list(DATASETS) if COMPARED else [],
        code=script_code("ledger", *paper_modules() if COMPARED else ()),
    script:
        "../../scripts/ledger.py"


rule latex:
    """Export the papers' numbers, tables and references for a thesis."""
    input:
        data=DATASET_FILES,
        digests=DIGESTS,
        templates=sorted([*TEMPLATES.glob("*.tex"), *TEMPLATES.glob("*.bib")]),
    output:
        folder=directory(f"{RUN}/latex"),
    log:
        f"{RUN}/logs/latex.log",
    conda:
        "../../environment.yml"
    params:
        orders=ORDERS,
        datasets=list(DATASETS),
        code=script_code("latex_export"),
    script:
        "../../scripts/latex_export.py"


rule index:
    """Write the page that leads to everything else."""
    input:
        data=DATASET_FILES,
        life_tables=[PLAN.life_table_file(dataset) for dataset in PLAN.cohort_datasets()],
        digests=DIGESTS,
        papers=[file for study in STUDIES for file in reported(study)],
        figures=[f"{RUN}/{study}/figures" for study in STUDIES],
        latex=rules.latex.output.folder,
        ledger=rules.ledger.output.table,
        ledger_page=(
            report(
                f"{RUN}/replication.html",
                caption="../report/captions/ledger.rst",
                category="Replication",
                labels={"Page": "The ledger"},
            )
            if COMPARED
            else []
        ),
        templates=[TEMPLATES / name for name in ("index.html", "page.html", "page.css")],
    output:
        page=f"{RUN}/index.html",
    log:
        f"{RUN}/logs/index.log",
    conda:
        "../../environment.yml"
    params:
        orders=ORDERS,
        datasets=list(DATASETS),
        cohorts=PLAN.cohort_datasets(),
        code=script_code("index_page"),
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
        orders=ORDERS,
    script:
        "../../scripts/readme.py"
