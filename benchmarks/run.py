"""Measure mortflow beside each baseline and print the table of docs/benchmarks.md.

python benchmarks/run.py [NAME ...]
"""

import importlib
import os
import sys
from pathlib import Path

from measuring import Comparison

HERE = Path(__file__).parent


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def row(found: Comparison) -> str:
    ratio = f"{found.ratio:.{0 if found.ratio >= 10 else 1}f}"
    cells = [
        found.work,
        found.baseline,
        duration(found.baseline_seconds),
        duration(found.ours_seconds),
        ratio if found.ratio >= found.target else f"{ratio} (short)",
        f"{found.target:g}",
        found.check if found.same_result else f"FAILED: {found.check}",
    ]
    return f"| {' | '.join(cells)} |"


def main(names: list[str]) -> int:
    """Exit with 1 if any result is worse than its baseline's. A short ratio is only reported."""
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ[variable] = "1"  # idle threads would count as CPU time
    known = [
        path.stem for path in sorted(HERE.glob("*.py")) if "\ndef measure(" in path.read_text()
    ]
    if unknown := set(names) - set(known):
        sys.exit(f"No benchmark {', '.join(unknown)}. Choose from: {', '.join(known)}.")
    print("| Work | Baseline | Baseline's time | Ours | Ratio | Target | Same result |")
    print("|---|---|--:|--:|--:|--:|---|")
    agreed = True
    for name in names or known:
        for found in importlib.import_module(name).measure():
            print(row(found), flush=True)
            agreed &= found.same_result
    return 0 if agreed else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
