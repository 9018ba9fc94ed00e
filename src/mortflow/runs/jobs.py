"""Every job of a run, with the settings, seed and code that decide its results."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from mortflow.bundle import PUBLISHED, ROOT
from mortflow.config.source import SourceSettings
from mortflow.provenance.code import CATALOGUE, code_of
from mortflow.provenance.hashing import listing_hash
from mortflow.replication.papers import paper_modules
from mortflow.runs.plan import Plan
from mortflow.runs.receipts import Job

_TEMPLATES = ROOT / "workflow" / "report"
_NOT_FOR_PAPERS = ("index.html", "ledger.html", "*.tex")


def plan_jobs(plan: Plan) -> dict[str, Job]:
    """The jobs by name. The manifest's is not one."""
    jobs = list(_data_jobs(plan))
    for study in plan.config.studies:
        jobs += _study_jobs(plan, study)
    return {job.name: job for job in [*jobs, *_manuscript_jobs(plan), *_publishing_jobs(plan)]}


def _job(plan: Plan, script: str, *code: str | Path | None, **fields: Any) -> Job:
    fields.setdefault("rule", script)
    own = [kind.folder for kind in plan.config.kinds.values() if kind.own]
    whole = code_of(ROOT / "scripts" / f"{script}.py", *filter(None, code), own_kinds=own)
    return Job(folder=Path(plan.folder), code=whole, **fields)


def _data_jobs(plan: Plan) -> Iterator[Job]:
    for name, files in plan.source_files.items():
        source = plan.config.datasets[name]
        laws = [path for path in files if path == getattr(source, "law_file", None)]
        yield _job(
            plan,
            "ingest",
            f"mortflow.sources.{source.source}.reader",
            *laws,
            name=f"data/{name}",
            doing=f"{name}: reading the data",
            given=source.model_dump(mode="json", by_alias=True, exclude_unset=True),
            settings=_without_folders(source),
            sources=_named([path for path in files if path not in laws], _given_paths(source)),
            downloaded=plan.downloads(name),
        )
    for name, made in plan.made_by_studies().items():
        origin = plan.config.studies[made.study].rates_are
        yield _job(
            plan,
            "study_as_data",
            name=f"data/{name}",
            doing=f"{name}: taking the life tables of {made.study}",
            given={"dataset": made.model_dump(mode="json", exclude_unset=True), "origin": origin},
            settings=made.model_dump(mode="json") | {"origin": origin},
        )
    for name in plan.cohort_datasets():
        doing = f"{name}: building cohort life tables"
        yield _job(plan, "cohort_life_tables", name=f"data/{name}/life_tables", doing=doing)


def _study_jobs(plan: Plan, study: str) -> Iterator[Job]:
    kind = plan.kind(study)
    shared = [kind.file("Settings"), *_law_code(plan, study)]

    def stage(which: str, doing: str, *code: Path | None) -> Job:
        given = asdict(plan.spec(study, which))
        return _job(
            plan,
            f"study_{which}",
            *shared,
            *code,
            name=f"{study}/{which}",
            doing=f"{study}: {doing}",
            seed=given.pop("seed"),
            given=given,
            settings=plan.settings_read(study, which),
        )

    if parts := plan.parts(study):
        like = stage("part", "", kind.required_file("compute"), kind.file("check"))
        for name, part in parts.items():
            fields = {"part": part.model_dump(mode="json", by_alias=True)}
            model = f"{type(part).__module__}:{type(part).__qualname__}"
            own = {
                "name": f"{study}/parts/{name}",
                "doing": f"{study}: computing {name}",
                "given": like.given | fields | {"part_class": model},
                "settings": like.settings | fields,
            }
            yield like.model_copy(update=own)
    yield stage("tables", "making the tables", kind.file("summarise"), kind.file("check"))
    if plan.figure_folders(study):
        yield stage("figures", "drawing the figures", kind.file("draw"))
    if plan.paper_files(study):
        templates = _templates("*.*") - _templates(*_NOT_FOR_PAPERS)
        references = kind.folder.glob("references.bib")
        notebook = plan.config.studies[study].notebook(kind.notebook)
        yield stage("paper", "writing the paper", notebook, *templates, *references)


def _manuscript_jobs(plan: Plan) -> Iterator[Job]:
    for name, manuscript in plan.manuscripts.items():
        kinds = list(dict.fromkeys(map(plan.kind, plan.config.studies)))
        given = {
            "file": str(manuscript.files[0]),
            "studies": list(plan.config.studies),
            "own_kinds": [str(kind.folder) for kind in kinds if kind.own],
        }
        yield _job(
            plan,
            "manuscript",
            *(_templates("*.*") - _templates(*_NOT_FOR_PAPERS)),
            *(file for kind in kinds for file in kind.folder.glob("references.bib")),
            name=f"manuscripts/{name}",
            doing=f"{name}: setting the manuscript",
            given=given,
            sources=_named(manuscript.files, [manuscript.files[0].parent]),
        )


def _publishing_jobs(plan: Plan) -> Iterator[Job]:
    config, given = plan.config, plan.contents()
    contents: dict[str, Any] = {"datasets": list(config.datasets), "studies": list(config.studies)}
    for name, files in (("no_figures", plan.figure_folders), ("no_paper", plan.paper_files)):
        if lacking := [study for study in config.studies if not files(study)]:
            contents[name] = lacking
    if plan.manuscripts:
        contents["manuscripts"] = list(plan.manuscripts)
    # The ledger recognises a paper's study by its settings, which the study's own jobs record.
    seen = listing_hash({name: str(plan.settings_read(name, "tables")) for name in config.studies})
    papers: list[str | Path] = [*paper_modules(), *PUBLISHED.glob("*.csv")]
    yield _job(
        plan,
        "ledger",
        *(papers if config.ledger else []),
        *_templates("ledger.html", "page.*"),
        name="ledger",
        doing="comparing with published figures" if config.ledger else "writing the ledger",
        given=given if config.ledger else {},
        settings=contents | {"studies_settings": seen} if config.ledger else {},
    )
    yield _job(
        plan,
        "latex_export",
        *_templates("*.tex", "*.bib"),
        rule="latex",
        name="latex",
        doing="exporting numbers, tables and references to LaTeX",
        given=given,
        settings=contents,
    )
    yield _job(
        plan,
        "index_page",
        *_templates("index.html", "page.*"),
        rule="index",
        name="index",
        doing="writing the index",
        given=given,
        settings=contents,
    )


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


def _given_paths(source: SourceSettings) -> list[Path]:
    return [path for _, value in source for path in _paths(value)]


def _named(files: list[Path], given: list[Path]) -> dict[str, Path]:
    """Each file under its path from one of the `given` folders, or else under its name."""
    named: dict[str, Path] = {}
    for file in files:
        within = (file.relative_to(path) for path in given if path in file.parents)
        name = next(within, Path(file.name)).as_posix()
        named[f"{name} ({len(named) + 1})" if name in named else name] = file
    return named


def _paths(setting: object) -> list[Path]:
    items = setting if isinstance(setting, list) else [setting]
    return [item for item in items if isinstance(item, Path)]
