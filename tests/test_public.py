"""The public surface stays what was promised, and each part of it says how it is used."""

import doctest
import inspect
import re

import pytest
import typer

import stdfsim
from stdfsim.cli import app
from stdfsim.models import Model

# A release may add parameters at the end, and then adds them here. Nothing here may change.
SIGNATURES = {
    "confidence_interval": "data, x, estimator='ring_agg', *, level=0.95, series=False, **settings",
    "estimate": "data, x, estimator='ring_agg', **settings",
    "fit": "source=None, *, dataset=None, level=0.95, interval=True, estimator=None, k=None, "
    "set=None, at=None, rarity=None, tail_fit='bayes', top=None, return_levels=None, exceed=None, "
    "at_least=None, within=None, return_curve=None, given=None, **reading",
    "joint_probability": "data, p, *, level=0.95, series=False, at_least=None",
    "make_model": "name, /, **parameters",
    "read": "file=(), *more_files, dataset=None, columns=(), lower=(), sheet=None, table=None, "
    "na=(), keep_codes=False, decimal=None, time=(), dates=None, per_year=None, transform=None, "
    "months=(), decluster=None, lag=(), resample=None, where=(), pivot=None",
    "run": "config, out='results', *, jobs=None, replicates=None, seed=None, overwrite=False, "
    "scheduler=None, shard=None, update=False, retry=False",
    "summary": "folder, *, wide=False, integrated=False, statistics=None",
    "write_report": "results='results', out=None, *, format='png'",
    "Fit.summary": "self",
    "Fit.to_dict": "self",
    "Fit.stdf": "self, x",
    "Fit.chi": "self, p=None",
    "Fit.exceedance": "self, levels, at_least=None, within=None",
    "Fit.return_levels": "self, periods=None",
    "Fit.return_curve": "self, period, event='all'",
    "Fit.given": "self, level",
    "Fit.simulate": "self, rows=None, *, years=None, rng=None",
    "Fit.plot": "self, kind=None, *, columns=None, periods=None, event='all'",
    "Model.sample": "self, n, rng=None",
    "Model.stdf": "self, x",
    "Model.second_order": "self, x",
    "Model.joint_survival": "self, p",
}
FLAGS = {
    "run": "out jobs replicates seed overwrite update retry shard scheduler dry-run",
    "estimate": "dataset columns lower sheet table na keep-codes decimal time dates per-year "
    "transform months decluster lag resample where pivot return-levels exceed at-least within "
    "return-curve given simulate at rarity estimator k set tail-fit top level interval format plot "
    "plot-kind out seed",
    "summary": "format wide integrated statistics",
    "report": "results out format",
}
every_function = pytest.mark.parametrize("name", SIGNATURES)


def function_of(name):
    owner, _, method = name.rpartition(".")
    return getattr({"": stdfsim, "Fit": stdfsim.Fit, "Model": Model}[owner], method)


def test_nothing_public_is_unguarded():
    classes = {"DataWarning", "Fit", "InputError", "RunError"}
    methods = (name for name, value in vars(stdfsim.Fit).items() if inspect.isfunction(value))
    public = {*stdfsim.__all__, *(f"Fit.{name}" for name in methods if name[0] != "_")}
    assert public == classes | {name for name in SIGNATURES if not name.startswith("Model")}


@every_function
def test_its_signature(name):
    parameters = inspect.signature(function_of(name)).parameters.values()
    bare = inspect.Signature([each.replace(annotation=each.empty) for each in parameters])
    assert str(bare) == f"({SIGNATURES[name]})"


@pytest.mark.parametrize("command", FLAGS)
def test_its_flags(command):
    options = typer.main.get_command(app).commands[command].params
    assert {f"--{flag}" for flag in FLAGS[command].split()} <= {o for p in options for o in p.opts}


@every_function
def test_its_docstring_has_every_parameter(name):
    text = inspect.getdoc(function_of(name))
    assert "\nReturns\n---" in text and "\nExamples\n---" in text
    described = text.partition("\nParameters\n")[2].partition("\nReturns\n")[0]
    heads = " ".join(line.partition(":")[0] for line in described.splitlines() if line[:1] != " ")
    parameters = set(inspect.signature(function_of(name)).parameters) - {"self"}
    assert parameters == set(re.findall(r"\w+", heads))


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.slow] * (name in ("run", "summary", "write_report")))
        for name in [*SIGNATURES, "Fit"]
    ],
)
def test_its_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(inspect.getdoc(function_of(name)), {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert attempted and not failed
