import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from stdfsim.estimators.neural.network import released_weights
from stdfsim.estimators.neural.posterior import posterior
from training.simulation import batch


@pytest.mark.slow
def test_a_short_fit_learns_and_gives_weights_that_the_estimator_reads():
    pytest.importorskip("optax")
    from training.fit import fit

    weights = fit(batch("max_stable", 0, 1, distributions=1500), 200, 1, print)
    shapes = {name: array.shape for name, array in released_weights(1).items()}
    assert {name: array.shape for name, array in weights.items()} == shapes

    fresh = batch("max_stable", 1, 1, distributions=50)
    answers = [posterior(weights, *read).deficits for read in zip(*fresh[:2], strict=True)]
    guess = np.median(fresh.truth, axis=0)
    assert abs(answers - fresh.truth).mean() < 0.5 * abs(guess - fresh.truth).mean()


def test_without_the_extra_it_says_so_before_it_simulates():
    code = "import runpy, sys; sys.modules['jax'] = None\n"
    code += "runpy.run_module('training', None, '__main__')"
    root = Path(__file__).parents[2]
    done = subprocess.run([sys.executable, "-c", code], cwd=root, capture_output=True, text=True)
    assert done.returncode == 2
    assert "pip install '.[train]'" in done.stderr
