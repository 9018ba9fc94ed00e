"""What the paper and its figures share: which series they follow, and some names."""

import pandas as pd

MOST_SHOWN = 2

SOURCE_TITLES = {
    "closure": "The closing law",
    "model": "The model",
    "chance": "Chance",
    "parameters": "… in the parameters",
    "drift": "… in the drift",
    "walk": "… in the years to come",
    "all": "The whole interval",
}


def shown_series(summary: pd.DataFrame) -> pd.DataFrame:
    """Their rows of the summary: those with a sound forecast first, and then the longest."""
    ranked = summary.assign(sound=summary["check"] == "ok", valued=summary["ex"].notna())
    order = ranked.sort_values(["sound", "valued", "base_years"], ascending=False, kind="stable")
    return summary.loc[order.index[:MOST_SHOWN]].sort_index()
