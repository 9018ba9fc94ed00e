# The four stages of every study: parts side by side, then tables, figures and the paper.

from mortflow.reports.captions import RunCaptions
from mortflow.runs.jobs import notebook


rule study_part:
    """Compute one shard of schedules, or one block of simulations."""
    input:
        needs("{study}/parts/{part}"),
    output:
        folder=directory(f"{RUN}/{{study}}/parts/{{part}}"),
    log:
        f"{RUN}/logs/{{study}}/parts/{{part}}.log",
    benchmark:
        f"{RUN}/benchmarks/{{study}}/parts/{{part}}.tsv"
    conda:
        "../../environment.yml"
    resources:
        mem_mb=per_attempt(2000),
        runtime=per_attempt(60),
    params:
        job=job("{study}/parts/{part}"),
        order=lambda wildcards: PLAN.order(wildcards.study, "part"),
        arguments=lambda wildcards: PLAN.parts(wildcards.study)[wildcards.part],
    script:
        "../../scripts/study_part.py"


# A rule for each study, because each declares its own tables.
for study in STUDIES:

    rule:
        """Summarise a study's parts as its tables."""
        name:
            f"study_tables_{study}"
        input:
            needs(f"{study}/tables"),
        output:
            PLAN.table_files(study),
        log:
            f"{RUN}/logs/{study}/tables.log",
        benchmark:
            f"{RUN}/benchmarks/{study}/tables.tsv"
        conda:
            "../../environment.yml"
        resources:
            mem_mb=per_attempt(4000),
            runtime=per_attempt(60),
        params:
            job=job(f"{study}/tables"),
            order=lambda wildcards, study=study: PLAN.order(study, "tables"),
            parts=lambda wildcards, study=study: PLAN.part_folders(study),
        script:
            "../../scripts/study_tables.py"


rule study_figures:
    """Draw all of a study's figures."""
    input:
        needs("{study}/figures"),
    output:
        folder=report(
            directory(f"{RUN}/{{study}}/figures"),
            patterns=["{name}.svg"],
            caption="../report/captions/figure.rst",
            category="{study}",
            subcategory="Figures",
            labels={"Figure": "{name}"},
        ),
    log:
        f"{RUN}/logs/{{study}}/figures.log",
    benchmark:
        f"{RUN}/benchmarks/{{study}}/figures.tsv"
    conda:
        "../../environment.yml"
    resources:
        mem_mb=per_attempt(2000),
        runtime=per_attempt(20),
    params:
        job=job("{study}/figures"),
        order=lambda wildcards: PLAN.order(wildcards.study, "figures"),
        captions=RunCaptions(RUN),
    script:
        "../../scripts/study_figures.py"


rule study_paper:
    """Run a study's notebook and set it as a paper."""
    input:
        needs("{study}/paper"),
    output:
        pdf=f"{RUN}/{{study}}/report.pdf",
        html=f"{RUN}/{{study}}/report.html",
        digest=f"{RUN}/{{study}}/report.json",
    log:
        f"{RUN}/logs/{{study}}/paper.log",
    benchmark:
        f"{RUN}/benchmarks/{{study}}/paper.tsv"
    conda:
        "../../environment.yml"
    resources:
        mem_mb=per_attempt(2000),
        runtime=per_attempt(20),
    params:
        job=job("{study}/paper"),
        order=lambda wildcards: PLAN.order(wildcards.study, "paper"),
        notebook=lambda wildcards: notebook(STUDIES[wildcards.study].kind),
    script:
        "../../scripts/study_paper.py"
