"""Put every kind of study through awkward data, and list what is neither paper nor refusal.

python tests/studies/sweep.py                               every kind, 35 data sets each
python tests/studies/sweep.py trends --seeds 0 1 --sample 10
python tests/studies/sweep.py trends --cases small-rates-many-0 --show --pdf 1 --keep FOLDER
"""

import argparse
import random
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from awkward_data import Awkward, every_case
from sound_paper import judge, takes_data

from mortflow.studies.kinds import BUILT_IN

DESIGNS = [
    {"starters": starters, "entrants": entrants}
    for starters, entrants in ((500, 500), (20, 20), (200, 0), (0, 200))
]
"""For the kind that takes no data, and draws its own lives."""


def trials(kind, options):
    """The name, data and settings of each trial."""
    if not takes_data(kind):
        return [("-".join(map(str, design.values())), None, design) for design in DESIGNS]
    cases = list(map(Awkward.named, options.cases)) or every_case(options.seeds)
    if options.sample:
        cases = random.Random(kind).sample(cases, min(options.sample, len(cases)))
    return [(str(case), case, {}) for case in cases]


def sweep(kind, options, folder):
    outcomes, began = Counter(), time.process_time()
    for name, case, settings in trials(kind, options):
        typeset = outcomes["paper"] < options.pdf
        verdict = judge(folder / kind / name, kind, case, typeset=typeset, **settings)
        outcomes[verdict.outcome] += 1
        if options.show or verdict.outcome == "fault":
            print(f"{verdict.outcome.upper()} {kind} {name}\n{verdict.detail}\n", flush=True)
    tally = ", ".join(f"{outcomes[each]} {each}s" for each in ("paper", "refusal", "fault"))
    print(f"== {kind}: {tally}, in {time.process_time() - began:.0f} s", flush=True)
    return outcomes["fault"]


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("kinds", nargs="*", default=list(BUILT_IN))
    parser.add_argument("--seeds", nargs="+", type=int, default=[0])
    parser.add_argument("--cases", nargs="+", default=[], help="only these, by name")
    parser.add_argument("--sample", type=int, help="only this many cases of each kind")
    parser.add_argument("--pdf", type=int, default=0, help="typeset this many papers of each kind")
    parser.add_argument("--show", action="store_true", help="print abstracts and refusals too")
    parser.add_argument("--keep", type=Path, help="an empty folder for the data and results")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        return int(sum(sweep(kind, options, folder) for kind in options.kinds) > 0)


if __name__ == "__main__":
    sys.exit(main())
