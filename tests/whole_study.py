"""Run a study's parts and summary as the workflow does, but in this process."""

from mortflow.laws import formulas
from mortflow.laws.registry import find_laws
from mortflow.reports.building import build_paper
from mortflow.reports.figure_files import write_figures
from mortflow.sources.registry import source_reader, source_settings
from mortflow.studies.kinds import BUILT_IN
from mortflow.studies.study import Study
from mortflow.tables.artefacts import write_dataset, write_table
from mortflow.tables.dataset import Dataset
from mortflow.tables.folders import TableFolder, write_declared, write_part
from mortflow.tables.made_tables import write_exports
from mortflow.tables.results import Results


def read(source, **settings):
    reader = source_reader(source)
    return reader.read(source_settings(source)(source=source, **settings))


def run(folder, kind, dataset, *, name="study", seed=1, schedules=1, **given):
    """Parts that `folder` already holds are kept. `dataset` is None for a kind that takes none."""
    datasets = {} if dataset is None else {"dataset": dataset}
    datasets |= {key: value for key, value in given.items() if isinstance(value, Dataset)}
    given |= {key: name if key == "dataset" else key for key in datasets}
    settings = BUILT_IN[kind].settings(kind=kind, **given)
    if datasets and dataset.kind == "records":
        settings = settings.for_records()
    laws = find_laws([law for group in settings.law_names().values() for law in group])
    early = {key: value for key, value in given.items() if key not in settings.summary_only}
    for_parts, whole = (
        Study(name, each, seed, datasets, laws)
        for each in (type(settings)(kind=kind, **early), settings)
    )
    BUILT_IN[kind].check(whole)
    parts = []
    for job, part in settings.parts(schedules).items():
        place = folder / name / "parts" / job
        if not place.exists():
            write_part(BUILT_IN[kind].compute(for_parts, part), place)
        parts.append(TableFolder(place))
    tables = BUILT_IN[kind].summarise(whole, parts)
    write_declared(tables, [folder / name / "tables" / file for file in settings.tables()])
    write_exports(name, settings, datasets, folder / name / "tables")
    for key, each in datasets.items():
        write_dataset(each, folder / "data" / f"{given[key]}.parquet")
    equations = {key: formulas.latex(law) for key, law in laws.items()}
    return Results(folder, name, settings, seed, equations)


def paper_text(results):
    """The web paper of a study that has run, on one line."""
    kind = results.settings.kind
    write_figures(BUILT_IN[kind].draw(results), results.folder / "figures")
    build_paper(results.settings.notebook(BUILT_IN[kind].notebook), results)
    return " ".join((results.folder / "report.html").read_text().split())


def stored(results):
    """The bytes of each table."""
    return {path.name: path.read_bytes() for path in (results.folder / "tables").iterdir()}


def amend(results, name, **columns):
    """Set columns of a study's table, to see how the paper words what is hard to bring about."""
    write_table(results.table(name).assign(**columns), results.folder / "tables" / f"{name}.csv")
