"""Imports point one way, and the public surface stays what was promised."""

import ast
import inspect
from pathlib import Path

import pytest

import stdfsim

PACKAGE = Path(stdfsim.__file__).parent
# Each package may import those of a later level only.
LEVELS = [
    ["cli"],
    ["analysis"],
    ["report"],
    ["study"],
    ["metrics"],
    ["estimators", "models", "tables"],
]
LEVEL = {package: level for level, packages in enumerate(LEVELS) for package in packages}


def imported_packages(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for top, *rest in ((prefix + alias.name).split(".") for alias in node.names):
                if top == "stdfsim" and rest and rest[0] in LEVEL:
                    yield rest[0]


@pytest.mark.parametrize("package", LEVEL)
def test_imports_point_one_way(package):
    files = list((PACKAGE / package).rglob("*.py"))
    assert files
    for path in files:
        for other in set(imported_packages(path)) - {package}:
            assert LEVEL[other] > LEVEL[package], f"{path.name} imports {other}"


def test_the_public_functions_keep_their_arguments():
    promised = {
        "confidence_interval": ["data", "x", "estimator", "level"],
        "estimate": ["data", "x", "estimator"],
        "make_model": ["name"],
        "run": ["config", "out", "jobs", "replicates", "seed", "overwrite", "scheduler", "shard"],
    }
    assert set(stdfsim.__all__) == {*promised, "InputError", "RunError"}
    for name, arguments in promised.items():
        assert (
            list(inspect.signature(getattr(stdfsim, name)).parameters)[: len(arguments)]
            == arguments
        )
