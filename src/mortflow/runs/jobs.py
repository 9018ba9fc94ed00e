"""Every job of a run: what it reads, what it makes, and the settings and code that decide it."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mortflow.bundle import PUBLISHED, ROOT
from mortflow.config.source import SourceSettings
from mortflow.provenance.code import CATALOGUE, code_of
from mortflow.provenance.hashing import listing_hash
from mortflow.replication.papers import paper_modules
from mortflow.runs.plan import Plan
from mortflow.runs.receipts import Job
from mortflow.studies.kinds import BUILT_IN

_TEMPLATES = ROOT / "workflow" / "report"
_NOT_FOR_PAPERS = ("index.html", "ledger.html", "*.tex")


def plan_jobs(plan: Plan) -> dict[str, Job]:
    """The jobs by name, each after those whose outputs it reads. The manifest's is not one."""
    jobs = list(_data_jobs(plan))
    for study in plan.config.studies:
        jobs += _study_jobs(plan, study)
    jobs += _publishing_jobs(plan, jobs)
    return {job.name: job for job in jobs}


def notebook(kind: str) -> Path:
    return ROOT / "notebooks" / f"{kind}.py"


def _job(plan: Plan, script: str, *code: str | Path, **fields: Any) -> Job:
    fields.setdefault("rule", script)
    whole = code_of(ROOT / "scripts" / f"{script}.py", *code)
    return Job(folder=Path(plan.folder), code=whole, **fields)


def _data_jobs(plan: Plan) -> Iterator[Job]:
    for name, source in plan.config.datasets.items():
        files = plan.source_files[name]
        laws = [path for path in files if path == getattr(source, "law_file", None)]
        yield _job(
            plan,
            "ingest",
            f"mortflow.sources.{source.source}.reader",
            *laws,
            name=f"data/{name}",
            doing=f"{name}: reading the data",
            settings=_without_folders(source),
            sources=_named([path for path in files if path not in laws], source),
            outputs=[f"data/{name}.parquet"],
        )
    for name in plan.cohort_datasets():
        yield _job(
            plan,
            "cohort_life_tables",
            name=f"data/{name}/life_tables",
            doing=f"{name}: building cohort life tables",
            inputs=[f"data/{name}.parquet"],
            outputs=[f"data/{name}.life_tables.csv"],
        )


def _study_jobs(plan: Plan, study: str) -> Iterator[Job]:
    settings = plan.config.studies[study]
    kind = settings.kind
    shared: list[str | Path] = [f"mortflow.studies.{kind}.settings", *_law_code(plan, study)]
    data = [f"data/{name}.parquet" for name in dict.fromkeys(settings.datasets().values())]
    parts = {f"{study}/parts/{name}": given for name, given in plan.parts(study).items()}
    tables = [f"{study}/tables/{file}" for file in settings.tables()]

    def stage(which: str, doing: str, *code: str | Path, **fields: Any) -> Job:
        usual = {
            "name": f"{study}/{which}",
            "doing": f"{study}: {doing}",
            "settings": plan.settings_read(study, which),
            "seed": plan.seed(study),
        }
        return _job(plan, f"study_{which}", *shared, *code, **usual | fields)

    if parts:
        first = stage("part", "", f"mortflow.studies.{kind}.parts", inputs=data, outputs=[])
        for part, arguments in parts.items():
            own = {
                "name": part,
                "doing": f"{study}: computing {Path(part).name}",
                "outputs": [part],
            }
            yield first.model_copy(
                update=own
                | {"settings": first.settings | {"part": arguments.model_dump(mode="json")}}
            )
    summary, drawing = f"mortflow.studies.{kind}.tables", BUILT_IN[kind].file("draw") or ""
    figures = f"{study}/figures"
    yield stage("tables", "making the tables", summary, inputs=[*data, *parts], outputs=tables)
    yield stage("figures", "drawing the figures", drawing, inputs=data + tables, outputs=[figures])
    yield stage(
        "paper",
        "writing the paper",
        notebook(kind),
        *(_templates("*.*") - _templates(*_NOT_FOR_PAPERS)),
        inputs=[*data, *tables, figures],
        outputs=[f"{study}/report.{ending}" for ending in ("pdf", "html", "json")],
    )


def _publishing_jobs(plan: Plan, earlier: list[Job]) -> list[Job]:
    def made_by(*rules: str) -> list[str]:
        return [name for job in earlier if job.rule in rules for name in job.outputs]

    config = plan.config
    contents = {"datasets": list(config.datasets), "studies": list(config.studies)}
    # The ledger recognises a paper's study by its settings, which the study's own jobs record.
    seen = listing_hash(
        {study: str(plan.settings_read(study, "tables")) for study in config.studies}
    )
    papers: list[str | Path] = [*paper_modules(), *PUBLISHED.glob("*.csv")]
    ledger = _job(
        plan,
        "ledger",
        *(papers if config.ledger else []),
        *_templates("ledger.html", "page.*"),
        name="ledger",
        doing="comparing with published figures" if config.ledger else "writing the ledger",
        settings=contents | {"studies_settings": seen} if config.ledger else {},
        inputs=made_by("ingest", "study_tables") if config.ledger else [],
        outputs=["replication.csv", "replication.html"],
    )
    latex = _job(
        plan,
        "latex_export",
        *_templates("*.tex", "*.bib"),
        rule="latex",
        name="latex",
        doing="exporting numbers, tables and references to LaTeX",
        settings=contents,
        inputs=made_by("ingest", "study_tables", "study_paper"),
        outputs=["latex"],
    )
    shown = made_by("ingest", "cohort_life_tables", "study_figures", "study_paper")
    index = _job(
        plan,
        "index_page",
        *_templates("index.html", "page.*"),
        rule="index",
        name="index",
        doing="writing the index",
        settings=contents,
        inputs=[*shown, *ledger.outputs, *latex.outputs],
        outputs=["index.html"],
    )
    return [ledger, latex, index]


def _templates(*patterns: str) -> set[Path]:
    found = (path for pattern in patterns for path in _TEMPLATES.glob(pattern))
    return {path for path in found if path.is_file() and not path.name.startswith(".")}


def _law_code(plan: Plan, study: str) -> set[Path]:
    """The files that define the laws which a study names."""
    files = set(plan.law_files(study))
    for law in plan.built_in_laws(study):
        home = Path(law.function.__code__.co_filename).resolve()
        files.update([home] if home.parent == CATALOGUE else CATALOGUE.glob("*.py"))
    return files


def _without_folders(source: SourceSettings) -> dict[str, Any]:
    """A data set's settings, with files known by name and content but not by where they lie."""
    settings = source.model_dump(mode="json", by_alias=True)
    for key, value in source:
        if paths := _paths(value):
            settings[key] = [path.name for path in paths] if isinstance(value, list) else value.name
    return settings


def _named(files: list[Path], source: SourceSettings) -> dict[str, Path]:
    """Each file under its path from the folder that the settings name, or else under its name."""
    given = [path for _, value in source for path in _paths(value)]
    named: dict[str, Path] = {}
    for file in files:
        within = (file.relative_to(path) for path in given if path in file.parents)
        name = next(within, Path(file.name)).as_posix()
        named[f"{name} ({len(named) + 1})" if name in named else name] = file
    return named


def _paths(setting: object) -> list[Path]:
    items = setting if isinstance(setting, list) else [setting]
    return [item for item in items if isinstance(item, Path)]
