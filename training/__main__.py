"""Rebuild the weights of `neural` from a seed."""

import argparse
from pathlib import Path

import numpy as np

import stdfsim.estimators.neural
from stdfsim.estimators.neural.estimator import VERSIONS
from training.simulation import SEED, simulate

_SHIPPED = Path(stdfsim.estimators.neural.__file__).with_name(f"weights-{VERSIONS[-1]}.npz")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training", description=__doc__)
    parser.add_argument("--out", type=Path, default=_SHIPPED, help="default: the shipped file")
    parser.add_argument("--seed", type=int, default=SEED)
    parser.add_argument("--rounds", type=int, default=10, help="of 50,000 distributions each")
    parser.add_argument("--steps", type=int, default=18_000, help="of the optimiser")
    parser.add_argument("--cache", type=Path, help="keeps the samples; empty it after any edit")
    given = parser.parse_args()
    if given.rounds < 1 or given.steps < 200 or given.seed < 0:
        parser.error("it needs a round or more, 200 steps or more, and a seed that is not negative")
    if not given.out.parent.is_dir():
        parser.error(f"--out: there is no folder {given.out.parent}")
    try:
        from training.fit import fit
    except ModuleNotFoundError as error:
        parser.error(f"{error.name} is missing; run pip install '.[train]'")

    print("Simulating. This takes a minute or two a round.", flush=True)
    examples = simulate(given.rounds, given.seed, given.cache)
    print(f"Fitting to {len(examples.rows):,} samples.", flush=True)
    weights = fit(examples, given.steps, given.seed, lambda line: print(line, flush=True))
    np.savez_compressed(given.out, allow_pickle=False, **dict(sorted(weights.items())))
    print(f"Wrote {given.out}")


if __name__ == "__main__":
    main()
