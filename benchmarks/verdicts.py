"""How often verdicts are given between equal systems, and how often a planted gap is found.

python benchmarks/verdicts.py [--trials 400] [--only held-out|folds]

The motion is synthetic. tests/simulated_systems.py and tests/simulated_folds.py make it, and say
what each case means.
"""

import argparse
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import simulated_folds
from simulated_systems import CASES, GAP, false_winners, rates


def print_row(name, shares):
    print(f"| {name} | {' | '.join(f'{share:.1%}' for share in shares)} |", flush=True)


def held_out(trials):
    print(f"| Case | Equal: firm | Equal: provisional | Gap of {GAP} found | Pure noise passes |")
    print("|---|---|---|---|---|")
    for name, case in CASES.items():
        equal, apart = rates(case, 0, trials), rates(case, GAP, trials)
        print_row(name, (equal.firm, equal.provisional, apart.holds, false_winners(case, trials)))


def folds(trials):
    print("| Case | True gain | Equal: a verdict | Equal: p < 0.05 | Gain excluded | Gain found |")
    print("|---|---|---|---|---|---|")
    for name, case in simulated_folds.CASES.items():
        gain, *shares = simulated_folds.gain_excluded(case, trials)
        print_row(f"{name} | {gain:.3f}", (*simulated_folds.told_apart(case, trials), *shares))
    noise = simulated_folds.false_winners(simulated_folds.Case(), trials)
    print(f"\nPure noise passes in {noise:.1%} of the trials.")


def main() -> None:
    parts = {"held-out": held_out, "folds": folds}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=400)
    parser.add_argument("--only", choices=parts)
    options = parser.parse_args()
    for name in [options.only] if options.only else parts:
        parts[name](options.trials)


if __name__ == "__main__":
    main()
