# An author's own text, with numbers, figures, tables and sections from the studies.


rule manuscript:
    """Set a manuscript as PDF, HTML and Word."""
    input:
        own=own_files,
        quoted=quoted,
        current=unless_stale("manuscripts/{manuscript}"),
    output:
        pdf=f"{RUN}/manuscripts/{{manuscript}}.pdf",
        html=f"{RUN}/manuscripts/{{manuscript}}.html",
        word=f"{RUN}/manuscripts/{{manuscript}}.docx",
    log:
        f"{RUN}/logs/manuscripts/{{manuscript}}.log",
    wildcard_constraints:
        manuscript=one_of(PLAN.manuscripts),
    localrule: True
    conda:
        "../../environment.yml"
    params:
        job=planned("manuscripts/{manuscript}", "job"),
        settings=planned("manuscripts/{manuscript}", "settings"),
        hashes=planned("manuscripts/{manuscript}", "hashes"),
        code=planned("manuscripts/{manuscript}", "code"),
    script:
        "../../scripts/manuscript.py"
