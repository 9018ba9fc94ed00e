"""Bias and coverage of exact fits, on simulated registers that are truncated on both sides.

python tests/lives/calibration.py [REGISTERS]
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import numpy as np
import pandas as pd
from simulated_lives import register

from mortflow.fitting.lives.estimates import parameters
from mortflow.fitting.lives.fits import Fitter, Sample
from mortflow.laws.catalogue.old_age import gompertz

TRUTH = {"alpha": 0.6, "beta": 0.05}


def calibration(registers, size, years, *, ignore_truncation=False):
    random, tables = np.random.default_rng([size, years]), []
    for _ in range(registers):
        lives = register(size, random, **TRUTH, years=years)
        lives = lives.drop(columns="latest_exit") if ignore_truncation else lives
        sample = Sample({"deaths": len(lives)}, lives, lives[[]])
        tables.append(parameters(sample, Fitter(sample, 105).fit(gompertz), 0.95))
    table = pd.concat(tables)
    truth = table["parameter"].map(TRUTH)
    table = table.assign(
        error=table["estimate"] - truth,
        profile=truth.between(table["lower"], table["upper"]),
        wald=(table["estimate"] - truth).abs() < 1.96 * table["std_error"],
    )
    return table.groupby("parameter").agg(
        deaths=("deaths", "mean"),
        bias=("error", "mean"),
        bias_error=("error", "sem"),
        sd=("error", "std"),
        profile=("profile", "mean"),
        wald=("wald", "mean"),
    )


if __name__ == "__main__":
    registers = int(sys.argv[1]) if sys.argv[1:] else 400
    for size, years in ((1_000, 12), (10_000, 12), (10_000, 3)):
        print(f"open for {years} years\n{calibration(registers, size, years).round(4)}")
    ignoring = calibration(registers // 8, 10_000, 12, ignore_truncation=True)
    print(f"ignoring latest_exit\n{ignoring.round(4)}")
