"""Before a run's first job: claim the folder, let the studies see their data, keep old results."""

import sys
import warnings
from pathlib import Path

from mortflow.provenance.stored import last_manifest
from mortflow.runs.folder import prepare
from mortflow.runs.lock import claim_folder
from mortflow.runs.plan import Plan
from mortflow.runs.stale_results import StaleResults
from mortflow.sources.registry import source_reader
from mortflow.tables.artefacts import read_dataset
from mortflow.tables.dataset import Dataset

_MOST_BYTES_READ_TWICE = 50_000_000


def start_run(plan: Plan, results: StaleResults) -> None:
    claim_folder()
    last_manifest(results.folder)  # refuses the results of a newer release
    stale = {name for name in results.jobs if results.verdict(name).stale}
    _check_studies(plan, stale)
    if kept := prepare(results.folder, results.jobs, stale):
        print(f"The results that this run replaces are kept as {kept}.", file=sys.stderr)


def _check_studies(plan: Plan, stale: set[str]) -> None:
    """Refuse unsuitable data before any job. Every study checks again when its own jobs start."""
    read: dict[str, Dataset | None] = {}
    for study, settings in plan.config.studies.items():
        names = list(settings.datasets().values())
        if stale.isdisjoint([f"{study}/tables", *(f"data/{name}" for name in names)]):
            continue
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the jobs give them
            read |= {n: _data(plan, n, f"data/{n}" in stale) for n in names if n not in read}
            at_hand = {name: dataset for name in names if (dataset := read[name])}
            if set(at_hand) == set(names):
                plan.spec(study, "tables").checked_study(at_hand)


def _data(plan: Plan, name: str, stale: bool) -> Dataset | None:
    """None if a download or a study is to give it, or it is too large to be read twice."""
    if name in plan.made_by_studies():
        return None
    if not stale:
        return read_dataset(Path(plan.dataset_file(name)))
    files, source = plan.source_files[name], plan.config.datasets[name]
    if not all(file.exists() for file in files):
        return None
    if sum(file.stat().st_size for file in files) > _MOST_BYTES_READ_TWICE:
        return None
    return source_reader(source.source).read(source)
