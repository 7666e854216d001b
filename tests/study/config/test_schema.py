import json
import re
from pathlib import Path

import pytest
from jsonschema import Draft7Validator
from ruamel.yaml import YAML

from stdfsim.study.config.locate import STARTER, bundled_studies
from stdfsim.study.config.schema import config_schema

SHIPPED = json.loads((Path(__file__).parents[3] / "configs/stdfsim.schema.json").read_bytes())
SOUND = {"model": {"name": "student", "nu": "1/3"}, "n": [100, "1e3"], "N": 5}


def test_the_shipped_schema_is_current():
    Draft7Validator.check_schema(SHIPPED)
    assert json.loads(json.dumps(config_schema())) == SHIPPED, "run `make schema`"


def test_no_bound_is_in_pydantics_spelling():
    assert not re.search(r'"(ge|gt|le|lt|m(in|ax)_length)":', json.dumps(SHIPPED))


def test_it_accepts_our_configs():
    configs = [YAML(typ="safe").load(path) for path in (STARTER, *bundled_studies().values())]
    configs += [SOUND | {"estimand": e} for e in ("eta", {"parameter": "s"}, {"function": "a:b"})]
    for config in (SOUND, *configs):
        Draft7Validator(SHIPPED).validate(config)


@pytest.mark.parametrize(
    "change",
    [
        {"sede": 1},
        {"model": {"name": "student"}},
        {"model": {"name": "student", "nu": -1}},
        {"estimators": [{"name": "ring", "kapa": 5}]},
        {"metrics": ["l2"]},
        {"n": 1},
        {"estimators": {"name": "ring", "k_rho": 0}},
        {"model": {"name": "husler_reiss", "lam": 101}},
        {"timeout": 0},
        {"estimand": "ete"},
        {"estimators": {"name": "hill", "k": {"share": [0.1, 5]}}},
    ],
)
def test_it_refuses_mistakes(change):
    assert not Draft7Validator(SHIPPED).is_valid(SOUND | change)
