"""Run a study's parts and summary as the workflow does, but in this process."""

from importlib import import_module

from mortflow.bundle import ROOT
from mortflow.config.kinds import source_settings, study_settings
from mortflow.laws import formulas
from mortflow.laws.registry import find_laws
from mortflow.reports.building import build_paper
from mortflow.reports.figure_files import write_figures
from mortflow.studies.study import Study
from mortflow.tables.artefacts import write_dataset
from mortflow.tables.folders import TableFolder, write_declared, write_part
from mortflow.tables.results import Results


def read(source, **settings):
    reader = import_module(f"mortflow.sources.{source}")
    return reader.read(source_settings(source)(source=source, **settings))


def run(folder, kind, dataset, *, name="study", seed=1, schedules=1, **given):
    """Parts that `folder` already holds are kept."""
    settings = study_settings(kind)(kind=kind, dataset=name, **given)
    laws = find_laws([law for group in settings.law_names().values() for law in group])
    early = {key: value for key, value in given.items() if key not in settings.summary_only}
    for_parts, whole = (
        Study(name, each, seed, {"dataset": dataset}, laws)
        for each in (type(settings)(kind=kind, dataset=name, **early), settings)
    )
    parts = []
    for job, arguments in settings.parts(schedules).items():
        place = folder / name / "parts" / job
        if not place.exists():
            part = import_module(f"mortflow.studies.{kind}.part")
            write_part(part.compute(for_parts, **arguments), place)
        parts.append(TableFolder(place))
    tables = import_module(f"mortflow.studies.{kind}.summary").summarise(whole, parts)
    write_declared(tables, [folder / name / "tables" / file for file in settings.tables()])
    write_dataset(dataset, folder / "data" / f"{name}.parquet")
    equations = {key: formulas.latex(law) for key, law in laws.items()}
    return Results(folder, name, settings, seed, equations)


def paper_text(results):
    """The web paper of a study that has run, on one line."""
    kind = results.settings.kind
    drawing = import_module(f"mortflow.figures.{kind}.drawing")
    write_figures(drawing.draw(results), results.folder / "figures")
    build_paper(ROOT / "notebooks" / f"{kind}.py", results)
    return " ".join((results.folder / "report.html").read_text().split())


def stored(results):
    """The bytes of each table."""
    return {path.name: path.read_bytes() for path in (results.folder / "tables").iterdir()}
