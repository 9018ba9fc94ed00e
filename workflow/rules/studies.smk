# The four stages of every study: parts side by side, then tables, figures and the paper.

from mortflow.reports.captions import RunCaptions


rule study_part:
    """Compute one shard of schedules, or one block of simulations."""
    input:
        data=lambda wildcards: PLAN.study_data(wildcards.study),
        current=unless_stale("{study}/parts/{part}"),
    output:
        folder=directory(f"{RUN}/{{study}}/parts/{{part}}"),
    log:
        f"{RUN}/logs/{{study}}/parts/{{part}}.log",
    conda:
        "../../environment.yml"
    resources:
        mem_mb=per_attempt(2000),
        runtime=per_attempt(60),
    params:
        job=planned("{study}/parts/{part}", "job"),
        settings=planned("{study}/parts/{part}", "settings"),
        seed=planned("{study}/parts/{part}", "seed"),
        code=planned("{study}/parts/{part}", "code"),
    script:
        "../../scripts/study_part.py"


# A rule for each study, because each declares its own tables.
for study in STUDIES:

    rule:
        """Summarise a study's parts as its tables."""
        name:
            f"study_tables_{study}"
        input:
            data=PLAN.study_data(study),
            parts=PLAN.part_folders(study),
            current=unless_stale(f"{study}/tables"),
        output:
            PLAN.table_files(study),
        log:
            f"{RUN}/logs/{study}/tables.log",
        conda:
            "../../environment.yml"
        resources:
            mem_mb=per_attempt(4000),
            runtime=per_attempt(60),
        params:
            job=planned(f"{study}/tables", "job"),
            settings=planned(f"{study}/tables", "settings"),
            seed=planned(f"{study}/tables", "seed"),
            code=planned(f"{study}/tables", "code"),
        script:
            "../../scripts/study_tables.py"


rule study_figures:
    """Draw all of a study's figures."""
    input:
        data=lambda wildcards: PLAN.study_data(wildcards.study),
        tables=lambda wildcards: PLAN.table_files(wildcards.study),
        current=unless_stale("{study}/figures"),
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
    wildcard_constraints:
        study=one_of(filter(PLAN.figure_folders, STUDIES)),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=per_attempt(2000),
        runtime=per_attempt(20),
    params:
        job=planned("{study}/figures", "job"),
        settings=planned("{study}/figures", "settings"),
        seed=planned("{study}/figures", "seed"),
        code=planned("{study}/figures", "code"),
        captions=RunCaptions(RUN),
    script:
        "../../scripts/study_figures.py"


rule study_paper:
    """Run a study's notebook and set it as a paper."""
    input:
        data=lambda wildcards: PLAN.study_data(wildcards.study),
        tables=lambda wildcards: PLAN.table_files(wildcards.study),
        figures=lambda wildcards: PLAN.figure_folders(wildcards.study),
        current=unless_stale("{study}/paper"),
    output:
        pdf=f"{RUN}/{{study}}/report.pdf",
        html=f"{RUN}/{{study}}/report.html",
        word=f"{RUN}/{{study}}/report.docx",
        digest=f"{RUN}/{{study}}/report.json",
    log:
        f"{RUN}/logs/{{study}}/paper.log",
    wildcard_constraints:
        study=one_of(filter(PLAN.paper_files, STUDIES)),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=per_attempt(2000),
        runtime=per_attempt(20),
    params:
        job=planned("{study}/paper", "job"),
        settings=planned("{study}/paper", "settings"),
        seed=planned("{study}/paper", "seed"),
        code=planned("{study}/paper", "code"),
    script:
        "../../scripts/study_paper.py"
