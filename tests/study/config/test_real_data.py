import numpy as np
import pytest

from stdfsim.errors import InputError
from stdfsim.study.config.loading import load_study


@pytest.fixture
def load(tmp_path):
    """Two random walks as `data:`. It gives what the loading said."""
    walks = np.random.default_rng(0).normal(size=(1000, 2)).cumsum(axis=0)
    np.savetxt(tmp_path / "walks.csv", walks, delimiter=",", header="a,b", comments="")

    def run(**options):
        said, data = [], {"file": str(tmp_path / "walks.csv"), **options}
        load_study({"name": "walks", "data": data, "estimators": ["auto"]}, notify=said.append)
        return said

    return run


def test_a_warning_names_the_key_that_ends_it(load):
    (warning,) = load()
    assert "wanders" in warning
    assert "`transform: log-returns`" in warning
    assert not any("wanders" in note for note in load(transform="differences"))


def test_an_error_names_the_key(load):
    with pytest.raises(InputError, match=r"`transform: log-returns` needs positive values"):
        load(transform="log-returns")
