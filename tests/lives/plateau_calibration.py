"""How often the test of a plateau rejects, beside the power that the study states.

python tests/lives/plateau_calibration.py [SAMPLES]
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import numpy as np
import pandas as pd
from simulated_lives import ages_at_death, register

from mortflow.fitting.lives.fits import Fitter, Sample
from mortflow.laws.catalogue.old_age import gompertz
from mortflow.laws.catalogue.oldest_old import constant
from mortflow.studies.deceleration.oldest_old.power import Power

CRITICAL = 3.841


def censored(size, random, beta):
    death = ages_at_death(np.full(size, 105.0), 0.6, beta, 105, random)
    leaves = 105 + random.uniform(0, 8, size)
    return pd.DataFrame({"entry": 105.0, "exit": np.minimum(death, leaves), "died": death < leaves})


def rejections(samples, draw, size, slope):
    """The mean deaths, the share rejected (as a rise, if there is one), and the stated power."""
    random, found, stated = np.random.default_rng(size), [], []
    for number in range(samples):
        lives = draw(size, random, beta=slope)
        fitter = Fitter(Sample({}, lives, lives[[]]), 105)
        level, rising = fitter.fit(constant), fitter.fit(gompertz)
        clear = rising.determined[0] and 2 * (level.loss[0] - rising.loss[0]) > CRITICAL
        found.append((lives["died"].sum(), clear and (not slope or rising.estimates[0, 1] > 0)))
        if slope and number < 10:
            stated.append(Power(fitter.sample, 105, level.estimates[0, 0], 0.05).against(slope))
    return *np.mean(found, axis=0), np.mean(stated or [0.05])


if __name__ == "__main__":
    samples = int(sys.argv[1]) if sys.argv[1:] else 400
    print("lives, slope: deaths, rejected, stated")
    for draw in (register, censored):
        for size, slope in ((80, 0), (2000, 0), (100, 0.3), (2000, 0.05)):
            found = np.round(rejections(samples, draw, size, slope), 3)
            print(f"{draw.__name__}, {slope}: {found}", flush=True)
