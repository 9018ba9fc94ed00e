"""Which model predicts best, with the checks that such a verdict has to pass."""

import numpy as np
import pandas as pd

from mortflow.fitting.fits import fit_law
from mortflow.studies.life_table_simulation.histories import HistoryBlock
from mortflow.studies.life_table_simulation.models import Experiment
from mortflow.studies.life_table_simulation.settings import NOISY_TRUTH

_TABLES_EXAMINED = 5
_SAME_CURVE = 1e-3
_STANDARD_ERRORS = 2
"""A miss within this many of the true table's own is no evidence against the law."""


def rank(
    experiment: Experiment, first_block: HistoryBlock, tables: dict[str, pd.DataFrame]
) -> pd.DataFrame:
    """The rival models at one radix, by root mean square error beyond the fitted ages.

    Where the data stop with the fitted ages, those are used. `tables` holds the summaries.
    """
    case, averages = experiment.case, tables["averages"]
    band = "beyond" if (averages["band"] == "beyond").any() else "fitted"
    names = [model.spec.name for model in experiment.models]
    rivals = [model.name for model in case.study.settings.rivals()]
    rows = averages[(averages["band"] == band) & averages["model"].isin(rivals)]
    rows = rows.sort_values("mean_rmse", kind="stable")
    ends = tables["statuses"].set_index("model").loc[rows["model"]]
    ran_off = (ends["unidentified"] / ends["histories"]).to_numpy()
    order = list(rows["model"])
    pairs = tables["comparisons"].query("measure == 'absolute_error'")
    pairs = pairs[pairs["band"] == band]
    noise = case.sampling_error[case.at(case.study.settings.bands()[band])].mean()
    became = [
        _became(first_block, names.index(name)) if share > 0.5 else None
        for name, share in zip(order, ran_off, strict=True)
    ]
    return rows[["model", "band", "ages", "mean_rmse", "mean_abs_percent_diff"]].assign(
        rank=np.arange(len(rows)) + 1,
        ahead_of_next=[_is_closer(pairs, order[at], order[at + 1 :]) for at in range(len(order))],
        ran_off=ran_off,
        determined=ran_off <= 0.5,
        became=pd.array(became, dtype="str"),
        truth_error=noise,
        noisy_truth=noise > NOISY_TRUTH,
        within_truth_error=rows["mean_abs_percent_diff"] / 100 <= _STANDARD_ERRORS * noise,
    )


def _is_closer(pairs: pd.DataFrame, model: str, later: list[str]) -> bool:
    """Whether the paired test finds `model` closer to the truth than the first of `later`."""
    if not later:
        return False
    pair = pairs[pairs["model"].isin([model, later[0]]) & pairs["other"].isin([model, later[0]])]
    row = pair.iloc[0]
    lead = -row["difference"] if row["model"] == model else row["difference"]
    return bool(lead > 0 and row["significant"])


def _became(block: HistoryBlock, index: int) -> str | None:
    """The nested law whose curve the model's fits have where they ran off, if there is one."""
    model, fits = block.experiment.models[index], block.fits[index]
    rows = np.flatnonzero(fits.status == "unidentified")[:_TABLES_EXAMINED]
    tables, own = model.fitted_part(block.tables.take(rows)), model.predict(fits)[rows]
    for simpler in sorted(model.law.nests, key=lambda law: law.size) if len(rows) else ():
        fitted = fit_law(simpler, tables, model.spec.objective, model.origin)
        same = np.isclose(fitted.qx(model.case.age, model.case.width), own, _SAME_CURVE, 0)
        if same.all(axis=1).mean() > 0.5:
            return simpler.name
    return None
