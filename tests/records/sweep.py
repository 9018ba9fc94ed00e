"""Put the two studies of records through awkward cases; each must end in a paper or a refusal.

python tests/records/sweep.py [SEEDS]
"""

import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from awkward_data import SHAPES, Awkward
from sound_paper import judge
from whole_study import read

CHANGES = {
    "as_drawn": lambda lives: lives,
    "no_deaths": lambda lives: lives.assign(died=0),
    "deaths_only": lambda lives: lives.assign(died=1),
    "one_life": lambda lives: lives.head(1),
    "one_death": lambda lives: lives.assign(died=(lives.index == 0).astype(int)),
    "register": lambda lives: lives.assign(died=1, latest_exit=lives["exit"] + 2),
}
DESIGNS = {
    "two_lives": {"starters": 1, "entrants": 1, "small_samples": []},
    "small": {"starters": 10, "entrants": 10, "small_samples": 2},
    "short": {"starters": 0, "entrants": 300, "entry_month": 11},
    "gappy": {"starters": 0, "entrants": 100, "estimators": "product_limit"},
    "all_withdraw": {"starters": 50, "entrants": 0, "withdrawal_rate": 0.999999},
    "no_deaths": {"starters": 20, "entrants": 20, "q": 1e-5},
    "rare_deaths": {"starters": 500, "entrants": 0, "q": 0.001, "small_samples": 2},
    "all_die": {"starters": 5, "entrants": 0, "q": 0.99, "small_samples": []},
    "one_estimator": {"starters": 100, "entrants": 100, "estimators": "nelson_aalen"},
}


@dataclass(frozen=True)
class Lives:
    shape: str
    change: str
    seed: int = 0

    def dataset(self, folder, _):
        lives = CHANGES[self.change](Awkward(self.shape, "records", seed=self.seed).frame())
        lives.to_csv(folder / "lives.csv", index=False)
        return read("records", path=folder / "lives.csv")


def main(seeds):
    trials = [("estimator_simulation", name, None, design) for name, design in DESIGNS.items()]
    for seed in range(seeds):
        for number, change in enumerate(CHANGES):
            shapes = SHAPES if change == "as_drawn" else ("small", SHAPES[(seed + number) % 4 + 1])
            cases = [Lives(shape, change, seed) for shape in shapes]
            trials += [("rate_estimation", str(case), case, {}) for case in cases]
    outcomes = Counter()
    for kind, name, case, settings in trials:
        with tempfile.TemporaryDirectory() as folder:
            verdict = judge(Path(folder), kind, case, **settings)
        outcomes[verdict.outcome] += 1
        print(f"{verdict.outcome.upper()} {name}: {verdict.detail}", flush=True)
    print(dict(outcomes))
    return outcomes["fault"] > 0


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 1))
