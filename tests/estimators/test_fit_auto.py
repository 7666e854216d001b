import numpy as np
import pytest
from numpy.testing import assert_allclose

import stdfsim
from calibration import fit_auto
from stdfsim.arrays import pickands_grid
from stdfsim.estimators.auto.constants import FITTED
from stdfsim.models import MODELS


def test_it_fits_the_estimator_that_is_shipped():
    trials = fit_auto.simulate(300, 2, seed=0)
    values = fit_auto.estimates(trials, FITTED)
    data = MODELS.build(fit_auto.TUNING[0]).sample(300, np.random.default_rng([0, 300, 0]))
    assert_allclose(values[0, 0], stdfsim.estimate(data, pickands_grid(30)[1:-1], "auto"))

    quick = fit_auto.unprojected(trials, FITTED)
    convex = (np.diff(quick, 2) > 1e-9).all(axis=2)
    assert convex.sum() > 20
    assert_allclose(quick[convex], values[convex], atol=1e-3)


@pytest.mark.slow
def test_a_quick_fit_improves_on_its_start(monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["fit_auto", "--quick"])
    fit_auto.main()
    lines = capsys.readouterr().out.splitlines()[-3:]
    loss = {name: float(value) for name, value, *_ in map(str.split, lines)}
    assert max(loss["refitted"], loss["shipped"]) < loss["start"]
