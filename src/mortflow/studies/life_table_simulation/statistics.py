"""Summaries of the histories of one schedule at one radix."""

from collections.abc import Callable, Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from mortflow.arrays import Array, Mask
from mortflow.fitting.status import STATUSES
from mortflow.lifetables.rates import ratio
from mortflow.studies.life_table_simulation.design import Case
from mortflow.studies.life_table_simulation.histories import HistoryBlock
from mortflow.studies.life_table_simulation.models import Experiment, FittedModel
from mortflow.studies.life_table_simulation.settings import RAW, SIGNIFICANCE
from mortflow.studies.life_table_simulation.start_grid import Chosen
from mortflow.studies.tallies import Moments, Percentiles

Blocks = Callable[[], Iterator[HistoryBlock]]
"""Reads the blocks afresh at each call."""

_MEASURES = ("absolute_error", "variance")


def by_age(experiment: Experiment, blocks: Blocks) -> pd.DataFrame:
    case, names = experiment.case, _names(experiment)
    moments = Moments(len(names) * len(case.age))
    for block in blocks():
        moments.add(block.predictions().reshape(len(block.histories), -1))
    truth = np.tile(case.qx, len(names))
    return pd.DataFrame(
        {
            "model": np.repeat(names, len(case.age)),
            "age": np.tile(case.age, len(names)),
            "width": np.tile(case.width, len(names)),
            "true_q": truth,
            "histories": moments.count,
            "mean": moments.mean,
            "sd": moments.sd,
            "std_error": moments.std_error,
            "relative_error": ratio(moments.std_error, moments.mean),
            "difference": moments.mean - truth,
        }
    )


def averages(case: Case, ages: pd.DataFrame) -> pd.DataFrame:
    """From the table of `by_age`. `sd_ratio` is the mean SD over that of the raw estimate."""
    miss = ages["difference"].abs()
    errors = pd.DataFrame(
        {
            "mean_abs_diff": miss,
            "mean_abs_percent_diff": 100 * miss / ages["true_q"],
            "mean_sd": ages["sd"],
            "mean_rmse": np.hypot(miss, ages["sd"]),
            "share_too_low": ages["difference"] < 0,
        }
    )
    table = pd.DataFrame(
        {"model": model, "band": band, "ages": _range(case, inside), **rows[inside].mean()}
        for model, rows in errors.groupby(ages["model"], sort=False)
        for band, inside in _bands(case).items()
    )
    raw = table["band"].map(table[table["model"] == RAW].set_index("band")["mean_sd"])
    return table.assign(
        sd_ratio=ratio(table["mean_sd"].to_numpy(), raw.to_numpy()),
        mostly_misfit=table["mean_abs_diff"] > table["mean_sd"],
    )


class ParameterTally:
    """One model's parameters and statuses over the histories."""

    def __init__(self, model: FittedModel) -> None:
        self.model, size = model, len(model.law.parameters)
        self._moments, self._percentiles = Moments(size), Percentiles(size)
        self._statuses = dict.fromkeys([*STATUSES, "negative"], 0)
        self._chosen: dict[str, tuple[float, Chosen]] = {}

    def add(self, block: HistoryBlock, index: int) -> None:
        fits = block.fits[index]
        self._moments.add(np.where(fits.determined[:, None], fits.estimates, np.nan))
        self._percentiles.add(fits.estimates)
        for status in STATUSES:
            self._statuses[status] += int((fits.status == status).sum())
        self._statuses["negative"] += self.model.negative(fits)
        last = list(self.model.law.parameters)[-1]
        values = np.where(fits.determined, fits.estimates[:, -1], np.nan)
        orders = {"first": block.histories, f"lowest {last}": values, f"highest {last}": -values}
        for name, order in orders.items():
            at = np.argsort(order, kind="stable")[0]
            if order[at] < self._chosen.get(name, (np.inf,))[0]:
                history = int(block.histories[at])
                self._chosen[name] = order[at], Chosen(block.radix, name, history, fits.loss[at])

    def telling_histories(self) -> list[Chosen]:
        """The first, and those with the lowest and highest value of the law's last parameter."""
        return [chosen for _, chosen in self._chosen.values()]

    @property
    def histories(self) -> int:
        return sum(self._statuses[status] for status in STATUSES)

    def statuses(self) -> pd.DataFrame:
        return pd.DataFrame(
            [{"model": self.model.spec.name, "histories": self.histories, **self._statuses}]
        )

    def parameters(self) -> pd.DataFrame:
        """Moments leave out the fits that ran off; percentiles count them where they stopped."""
        moments = self._moments
        lower, median, upper = self._percentiles.at([0.025, 0.5, 0.975])
        return pd.DataFrame(
            {
                "model": self.model.spec.name,
                "parameter": list(self.model.law.parameters),
                "fits": moments.count,
                "minimum": moments.lowest,
                "maximum": moments.highest,
                "range": moments.highest - moments.lowest,
                "mean": moments.mean,
                "sd": moments.sd,
                "lower": lower,
                "median": median,
                "upper": upper,
                "cv": ratio(moments.sd, np.abs(moments.mean)),
                "determined": 2 * moments.count >= self.histories,
            }
        )


def comparisons(experiment: Experiment, blocks: Blocks, ages: pd.DataFrame) -> pd.DataFrame:
    """Paired t tests, for each pair of models and band of ages, of two averages over the band:
    the distance from the truth, and the squared distance from the model's own mean.

    `adjusted_p_value` has Bonferroni's correction for setting one model against all the others.
    """
    from scipy.special import stdtr

    case, names, bands = experiment.case, _names(experiment), _bands(experiment.case)
    means = ages["mean"].to_numpy().reshape(len(names), -1)
    pairs = np.array(list(combinations(range(len(names)), 2)))
    labels = pd.DataFrame(
        {
            "model": names[one],
            "other": names[other],
            "measure": measure,
            "band": band,
            "ages": _range(case, inside),
        }
        for one, other in pairs
        for measure in _MEASURES
        for band, inside in bands.items()
    )
    gaps, lower = Moments(len(labels)), Moments(len(labels))
    for block in blocks():
        scores = _scores(block.predictions(), case.qx, means, list(bands.values()))
        gap = (scores[:, pairs[:, 0]] - scores[:, pairs[:, 1]]).reshape(len(scores), -1)
        gaps.add(gap)
        lower.add((1 - np.sign(gap)) / 2)
    t = ratio(gaps.mean, gaps.std_error)
    p_value = 2 * stdtr(gaps.count - 1, -np.abs(t))
    adjusted = np.minimum(p_value * max(len(experiment.models) - 1, 1), 1)
    return labels.assign(
        histories=gaps.count,
        difference=gaps.mean,
        std_error=gaps.std_error,
        p_value=p_value,
        share_lower=lower.mean,
        adjusted_p_value=adjusted,
        significant=adjusted < SIGNIFICANCE,
    )


def _scores(predicted: Array, truth: Array, means: Array, bands: list[Mask]) -> Array:
    """(histories, models, measures, bands)"""
    predicted = np.where(np.abs(predicted) < 1e100, predicted, np.nan)
    errors = np.stack([np.abs(predicted - truth), (predicted - means) ** 2], axis=2)
    return np.stack([errors[..., inside].mean(axis=-1) for inside in bands], axis=-1)


def _names(experiment: Experiment) -> list[str]:
    return [*(model.spec.name for model in experiment.models), RAW]


def _bands(case: Case) -> dict[str, Mask]:
    bands = {name: case.at(ages) for name, ages in case.study.settings.bands().items()}
    return {name: inside for name, inside in bands.items() if inside.any()}


def _range(case: Case, inside: Mask) -> str:
    first, last = case.age[inside][0], (case.age + np.maximum(case.width, 1))[inside][-1] - 1
    return f"{first:g}-{last:g}"
