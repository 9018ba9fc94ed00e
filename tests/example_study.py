"""The example of docs/papers.md, made runnable on invented numbers."""

import re
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from mortflow.config.study import StudySettings
from mortflow.tables.artefacts import write_dataset, write_table
from mortflow.tables.dataset import About, Dataset
from mortflow.tables.results import Results

HERE = Path(__file__).resolve().parent
AWKWARD = r"""Ó'Sé <b>&amp; *a* _b_ $x^2$ #let @fig:no [c](d) `e` \f{g} // 5% ~h | "i" -- <j>"""
"""A label that Markdown, Typst, HTML, LaTeX and Matplotlib would each take for markup."""


class Settings(StudySettings):
    kind: Literal["example"] = "example"
    dataset: str = "cohort"

    def tables(self):
        return {"fits.csv": "One law's fit.", "rates.csv": "One law's rate at one age."}


def write_results(run_folder, population="Utopia", **settings):
    formulas = {
        "gompertz": r"\mu(z) = \alpha e^{\beta z}",
        "kannisto": r"\mu(z) = \frac{\alpha e^{\beta z}}{1 + \alpha e^{\beta z}}",
    }
    results = Results(run_folder, "old_age", Settings(**settings), 1, formulas)
    key = {"population": population, "sex": "female", "cohort": 1900}
    age = np.arange(80, 105)
    growth = 0.07 * np.exp(0.1 * (age - 80))
    observed = growth / (1 + growth) * (1 + 0.03 * np.sin(age))
    rates = [
        pd.DataFrame({**key, "law": law, "age": age, "observed": observed, "fitted": fitted})
        for law, fitted in {"gompertz": growth, "kannisto": growth / (1 + growth)}.items()
    ]
    fits = pd.DataFrame({**key, "law": list(formulas), "beta": [0.08, 0.1], "aic": [5e4, 49876.5]})
    write_table(pd.concat(rates), results.folder / "tables" / "rates.csv")
    write_table(fits, results.folder / "tables" / "fits.csv")
    about = About(
        f"Deaths in {population}",
        citations=("ssdi1893",),
        vintage="2020-02-02",
        notes=(f"Nothing of {population} was left out.",),
        warnings=(f"{population} is small.",),
        simulated=True,
    )
    counts = pd.DataFrame({**key, "age": age, "width": 1.0, "deaths": 5.0, "alive": 90.0})
    write_dataset(Dataset("counts", counts, about), run_folder / "data" / "cohort.parquet")
    return results


def _listings():
    manual = (HERE.parent / "docs" / "papers.md").read_text(encoding="utf-8")
    manual = manual.replace("mortflow.studies.example.settings", "example_study")
    return re.findall(r"```python\n(.*?)```", manual, re.DOTALL)


def draw(results):
    module = {}
    exec(_listings()[0], module)
    return module["draw"](results)


def write_notebook(folder, more=""):
    path = folder / "example.py"
    finds_settings = f"# %%\nimport sys\nsys.path.insert(0, {str(HERE)!r})\n\n"
    path.write_text(finds_settings + _listings()[1] + more, encoding="utf-8")
    return path
