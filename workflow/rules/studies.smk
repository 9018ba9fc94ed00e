# The four stages of every study: parts side by side, then tables, figures and the paper.

from mortflow.reports.captions import RunCaptions


rule study_part:
    """Compute one shard of schedules, or one block of simulations."""
    input:
        lambda wildcards: PLAN.study_data(wildcards.study),
    output:
        folder=directory(f"{RUN}/{{study}}/parts/{{part}}"),
    log:
        f"{RUN}/logs/{{study}}/{{part}}.log",
    benchmark:
        f"{RUN}/benchmarks/{{study}}/{{part}}.tsv"
    conda:
        "../../environment.yml"
    params:
        order=lambda wildcards: PLAN.order(wildcards.study, "part"),
        arguments=lambda wildcards: PLAN.parts(wildcards.study)[wildcards.part],
        code=lambda wildcards: study_code(wildcards.study, "part"),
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
        output:
            PLAN.table_files(study),
        log:
            f"{RUN}/logs/{study}/tables.log",
        benchmark:
            f"{RUN}/benchmarks/{study}/tables.tsv"
        conda:
            "../../environment.yml"
        params:
            order=lambda wildcards, study=study: PLAN.order(study, "tables"),
            code=study_code(study, "tables"),
        script:
            "../../scripts/study_tables.py"


rule study_figures:
    """Draw all of a study's figures."""
    input:
        data=lambda wildcards: PLAN.study_data(wildcards.study),
        tables=lambda wildcards: PLAN.table_files(wildcards.study),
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
    params:
        order=lambda wildcards: PLAN.order(wildcards.study, "figures"),
        code=lambda wildcards: study_code(wildcards.study, "figures"),
        captions=RunCaptions(RUN),
    script:
        "../../scripts/study_figures.py"


rule study_paper:
    """Run a study's notebook and set it as a paper."""
    input:
        data=lambda wildcards: PLAN.study_data(wildcards.study),
        tables=lambda wildcards: PLAN.table_files(wildcards.study),
        figures=f"{RUN}/{{study}}/figures",
        notebook=lambda wildcards: notebook(wildcards.study),
        templates=sorted(path for path in (ROOT / "workflow/report").iterdir() if path.is_file()),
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
    params:
        order=lambda wildcards: PLAN.order(wildcards.study, "paper"),
        code=lambda wildcards: study_code(wildcards.study, "paper"),
    script:
        "../../scripts/study_paper.py"
