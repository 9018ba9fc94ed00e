"""The study's tables. Draws pass through a block at a time, so memory stays flat."""

import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np
import pandas as pd

from mortflow.config.blocks import block_sizes
from mortflow.errors import MortflowError, MortflowWarning
from mortflow.fitting.refits import Refits
from mortflow.fitting.status import STATUSES
from mortflow.lifetables.rates import ratio
from mortflow.studies.blocks import (
    StoredBlocks,
    history_numbers,
    keyed,
    long_table,
    pick_example,
    table_at,
)
from mortflow.studies.bootstrap import measures
from mortflow.studies.bootstrap.checks import checked, goodness, overview
from mortflow.studies.bootstrap.design import Case, cases
from mortflow.studies.bootstrap.settings import EXTRAPOLATED, Settings
from mortflow.studies.study import PartTables, Study, Tables
from mortflow.studies.tallies import Moments, Percentiles
from mortflow.tables.schedules import label
from mortflow.wording import capital, listing


def summarise(study: Study[Settings], parts: PartTables) -> Tables:
    stored = StoredBlocks(parts)
    every = cases(study, table_at(study, study.settings.ages))
    fitted = _fitted(study, every)
    example = pick_example(fitted, study.settings.example, study.place)
    found = defaultdict(list)
    for case in every:
        blocks = _blocks(stored, case) if case.status != "failed" else ()
        for name, frame in _summaries(case, blocks):
            found[name].append(keyed(frame, case.key))
    tables = {name: pd.concat(frames, ignore_index=True) for name, frames in found.items()}
    return {
        **tables,
        "overview": overview(tables["estimates"]),
        "sample": islice(_draws(stored, example), 1),
        "draws": (frame for case in fitted for frame in _draws(stored, case)),
        "histories": (frame for case in fitted for frame in _tables(case)),
    }


def _fitted(study: Study[Settings], every: list[Case]) -> list[Case]:
    failed = [label(case.key) for case in every if case.status == "failed"]
    cause = f'the law "{study.settings.law}" could not be fitted to {listing(failed, 4)}.'
    if len(failed) == len(every):
        remedy = "Check that there are rates at `ages`, and that the law is defined there."
        raise MortflowError(cause, place=study.place, remedy=remedy)
    if failed:
        warnings.warn(f"{study.place}: {cause}", MortflowWarning, stacklevel=2)
    return [case for case in every if case.status != "failed"]


def _blocks(stored: StoredBlocks, case: Case) -> Iterator[Refits]:
    for block, size in enumerate(block_sizes(case.study.settings.histories)):
        yield Refits.from_frame(stored.read(case.key, block).head(size), case.law)


def _summaries(case: Case, blocks: Iterable[Refits]) -> Iterator[tuple[str, pd.DataFrame]]:
    own, seen = case.estimate[None], case.observed
    estimates = {name: value[0] for name, value in measures.quantities(case, own).items()}
    points = measures.curve_points(case)
    moments, spread = Moments(len(estimates)), Percentiles(len(estimates))
    rates, curves = Percentiles(len(seen.age)), Percentiles(len(points))
    is_parameter = np.arange(len(estimates)) < len(case.estimate)
    ends = dict.fromkeys([*STATUSES, "short"], 0)
    for fits in blocks:
        values = np.column_stack(list(measures.quantities(case, fits.estimates).values()))
        # The curve of a fit that ran off means something; the mean of its parameters does not.
        moments.add(np.where(is_parameter & ~fits.determined[:, None], np.nan, values))
        spread.add(values)
        rates.add(case.qx(fits.estimates))
        curves.add(measures.curves(case, fits.estimates))
        for status in STATUSES:
            ends[status] += int((fits.status == status).sum())
        ends["short"] += int((fits.cells < case.used).sum())
    fit = goodness(case)
    draws = {f"draws_{end}": times for end, times in ends.items()}
    basis = _basis(case, estimates["life_expectancy"])
    yield "fits", pd.DataFrame([_fit(case) | draws | basis | fit._asdict()])
    if case.status == "failed":
        return
    tail = (1 - case.study.settings.level) / 2

    def interval(percentiles: Percentiles) -> dict[str, np.ndarray]:
        return dict(zip(("lower", "upper"), percentiles.at([tail, 1 - tail]), strict=True))

    table = _estimates(estimates, moments).assign(**interval(spread))
    yield "estimates", checked(case, table, fit.widening)
    by_age = {"age": seen.age, "width": seen.width, "observed": seen.probabilities()[0]}
    yield "rates", pd.DataFrame(by_age | {"estimate": case.qx(own)[0]} | interval(rates))
    yield "curves", points.assign(estimate=measures.curves(case, own)[0], **interval(curves))


def _fit(case: Case) -> dict[str, object]:
    return {
        "law": case.law.name,
        "objective": case.objective,
        "age_origin": case.origin,
        "loss": case.loss,
        "status": case.status,
        "groups_used": case.used,
        "groups_left_out": case.groups - case.used,
        "cautions": " ".join(map(capital, case.cautions)),
        "scheme": case.scheme,
        "radix": case.radix,
    }


def _basis(case: Case, expectancy: float) -> dict[str, object]:
    beyond = np.nan if case.status == "failed" else measures.years_extrapolated(case)
    return {
        "size_chosen": case.size_chosen,
        "years_extrapolated": beyond,
        "much_extrapolated": bool(beyond > EXTRAPOLATED * expectancy),
    }


def _estimates(estimates: dict[str, float], moments: Moments) -> pd.DataFrame:
    values = np.array(list(estimates.values()))
    bias = moments.mean - values
    return pd.DataFrame(
        {
            "quantity": list(estimates),
            "estimate": values,
            "draws": moments.count,
            "mean": moments.mean,
            "bias": bias,
            "bias_error": moments.std_error,
            "relative_bias": np.sign(values) * ratio(bias, np.abs(values)),
            "std_error": moments.sd,
            "cv": ratio(moments.sd, np.abs(moments.mean)),
        }
    )


def _draws(stored: StoredBlocks, case: Case) -> Iterator[pd.DataFrame]:
    for block, fits in enumerate(_blocks(stored, case)):
        values = measures.quantities(case, fits.estimates)
        yield long_table(
            case.key,
            {
                "history": history_numbers(block, len(fits.loss)),
                "loss": fits.loss,
                "status": fits.status,
            },
            {"quantity": list(values)},
            {"estimate": np.column_stack(list(values.values()))},
        )


def _tables(case: Case) -> Iterator[pd.DataFrame]:
    for block, size in enumerate(block_sizes(case.study.settings.histories)):
        drawn = case.draw(block).take(slice(size))
        counts = {name: getattr(drawn, name) for name in ("deaths", "alive", "exposure")}
        unknown = np.full((size, len(drawn.age)), np.nan)
        yield long_table(
            case.key,
            {"history": history_numbers(block, size)},
            {"age": drawn.age, "width": drawn.width},
            {name: unknown if cells is None else cells for name, cells in counts.items()},
        )
