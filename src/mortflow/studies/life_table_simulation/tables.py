"""The study's tables. Histories pass through a block at a time, so memory stays flat."""

import warnings
from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import pandas as pd

from mortflow.errors import MortflowWarning
from mortflow.studies.blocks import StoredBlocks, keyed, pick_example
from mortflow.studies.life_table_simulation import histories, rankings, start_grid, statistics
from mortflow.studies.life_table_simulation.design import cases, left_out
from mortflow.studies.life_table_simulation.histories import HistoryBlock, read_blocks
from mortflow.studies.life_table_simulation.models import Experiment, FittedModel
from mortflow.studies.life_table_simulation.settings import Settings
from mortflow.studies.life_table_simulation.start_grid import Chosen
from mortflow.studies.study import PartTables, Study, Tables
from mortflow.tables.schedules import label


def summarise(study: Study[Settings], parts: PartTables) -> Tables:
    stored = StoredBlocks(parts)
    experiments = [Experiment.on(case) for case in cases(study)]
    example = pick_example(experiments, study.settings.example, study.place)
    found = defaultdict(list)
    for experiment in experiments:
        for name, frame in _summaries(stored, experiment):
            found[name].append(keyed(frame, experiment.key))

    def every_block() -> Iterator[HistoryBlock]:
        for experiment in experiments:
            for radix in experiment.case.radixes:
                yield from read_blocks(stored, experiment, radix)

    first_blocks = (next(read_blocks(stored, example, radix)) for radix in example.case.radixes)
    no_starts = pd.DataFrame(columns=[*example.key, "radix", "model"])
    return {
        "starts": no_starts,
        "left_out": _left_out(study),
        **{name: pd.concat(frames, ignore_index=True) for name, frames in found.items()},
        "sample": histories.estimates(first_blocks),
        "histories": histories.drawn_tables(every_block()),
        "estimates": histories.estimates(every_block()),
        "predictions": histories.predictions(every_block()),
        "troubled": histories.troubled_tables(every_block()),
    }


def _left_out(study: Study[Settings]) -> pd.DataFrame:
    table = left_out(study)
    if len(table):
        row = dict(table.iloc[0])
        more = f" left_out.csv lists {len(table) - 1:,} more." if len(table) > 1 else ""
        said = f"left out {row['ages']} of {label(row)}: {row['reason']}.{more}"
        warnings.warn(f"{study.place}: {said}", MortflowWarning, stacklevel=2)
    return table


def _true_fit(model: FittedModel) -> pd.DataFrame:
    fit, spec = model.true_fit, model.spec
    return pd.DataFrame(
        {
            "model": spec.name,
            "law": spec.law,
            "objective": spec.objective,
            "ages": str(spec.ages),
            "age_origin": model.origin,
            "parameter": list(model.law.parameters),
            "estimate": fit.estimates[0],
            "loss": fit.loss[0],
            "status": fit.status[0],
        }
    )


def _summaries(stored: StoredBlocks, experiment: Experiment) -> Iterator[tuple[str, pd.DataFrame]]:
    case, models = experiment.case, experiment.models
    chosen = [[Chosen(case.own_radix, "truth", 0, model.true_fit.loss[0])] for model in models]
    for radix in case.radixes:
        blocks, at = partial(read_blocks, stored, experiment, radix), {"radix": radix}
        ages = statistics.by_age(experiment, blocks)
        tallies = [statistics.ParameterTally(model) for model in models]
        for block in blocks():
            for index, tally in enumerate(tallies):
                tally.add(block, index)
        for tally, tables in zip(tallies, chosen, strict=True):
            tables += tally.telling_histories()
        found = {
            "by_age": ages,
            "averages": statistics.averages(case, ages),
            "comparisons": statistics.comparisons(experiment, blocks, ages),
            "parameters": pd.concat(tally.parameters() for tally in tallies),
            "statuses": pd.concat(tally.statuses() for tally in tallies),
        }
        found["rankings"] = rankings.rank(experiment, next(blocks()), found)
        yield from ((name, keyed(frame, at)) for name, frame in found.items())
    for model, tables in zip(models, chosen, strict=True):
        yield "true_fits", _true_fit(model)
        if model.spec.objective != "linear":
            yield "starts", start_grid.check(model, tables)
