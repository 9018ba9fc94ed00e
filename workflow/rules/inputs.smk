# The input functions that are too long for a line in their rule.


def source_files(wildcards):
    """A user's file counts by its hash, which is in `params`; a download, by its time."""
    files = [path.as_posix() for path in PLAN.source_files[wildcards.dataset]]
    return files if PLAN.downloads(wildcards.dataset) else [ancient(file) for file in files]


def quoted(wildcards):
    """The papers and figures of the studies that a manuscript names."""
    studies = PLAN.manuscripts[wildcards.manuscript].studies
    return [
        path for study in studies for path in PLAN.paper_files(study) + PLAN.figure_folders(study)
    ]


def own_files(wildcards):
    """The text, its pictures and its bibliography count by their hashes, which are in `params`."""
    return [ancient(file.as_posix()) for file in PLAN.manuscripts[wildcards.manuscript].files]


def reported():
    """The papers, tables and ledger, marked for `snakemake --report`."""

    def marked(path, caption, **where):
        return report(path, caption=f"../report/captions/{caption}.rst", **where)

    for study, settings in STUDIES.items():
        for form, file in zip(["PDF", "HTML", "Word"], PLAN.paper_files(study)):
            where = {"category": study, "subcategory": "Paper", "labels": {"Format": form}}
            yield marked(file, "paper", **where)
        for file, contents in settings.tables().items():
            labels = {"Table": file, "Holds": contents.replace("{", "{{").replace("}", "}}")}
            where = {"category": study, "subcategory": "Tables", "labels": labels}
            if file.endswith(".csv"):
                yield marked(f"{RUN}/{study}/tables/{file}", "table", **where)
    if PLAN.config.ledger:
        where = {"category": "Replication", "labels": {"Page": "The ledger"}}
        yield marked(f"{RUN}/replication.html", "ledger", **where)
