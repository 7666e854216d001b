"""Users' code is what it says it is: its own modules, and a change only when it has changed."""

import functools
import py_compile
import random
import shutil
import sys
import threading
import zipfile

import numpy as np
import pandas as pd
import pytest

import stdfsim
from stdfsim.study.config.loading import load_study
from stdfsim.study.runner.observer import Observer
from stdfsim.study.runner.run import Run
from stdfsim.study.store.revision import Request
from stdfsim.study.user_code.callables import Fingerprint

MINE = '''
import numpy as np
from helpers import scale

def f(data, x):
    """Constant."""
    from lib.late import offset
    return np.full(len(x), scale() + offset)
'''
FILES = {
    "mine.py": MINE,
    "helpers.py": "FACTOR = 2\ndef scale():\n    return FACTOR\n",
    "lib/late.py": "from .deep import offset",
    "lib/deep.py": "offset = 0.5",
}


def project(folder, function="mine.py:f", inside=".", **edits):
    for name, text in FILES.items():
        path = folder / inside / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text.replace(*edits.get(path.stem, ("", ""))))
    config = f"model: cauchy\nn: 30\nN: 2\nmetrics: point\nestimators: {{function: '{function}'}}"
    (folder / f"{folder.name}.yaml").write_text(config)
    return folder / f"{folder.name}.yaml"


def estimates(folder):
    return set(pd.read_parquet(folder / "point").estimate)


@pytest.mark.slow
def test_two_studies_in_one_run_have_their_own_helpers(cli, tmp_path):
    first, second = project(tmp_path / "a"), project(tmp_path / "b", helpers=("2", "3"))
    cli("run", first, second, "--jobs", 1)
    assert (estimates(tmp_path / "results/a"), estimates(tmp_path / "results/b")) == ({2.5}, {3.5})


@pytest.mark.parametrize(("function", "inside"), [("code/mine.py:f", "code"), ("mine:f", ".")])
def test_it_imports_the_modules_beside_it(function, inside, tmp_path, inline, monkeypatch):
    monkeypatch.setitem(sys.modules, "helpers", pytest)  # the caller has one of its own
    assert estimates(*stdfsim.run(project(tmp_path / "a", function, inside), tmp_path)) == {2.5}
    assert sys.modules["helpers"] is pytest
    assert "lib" not in sys.modules


@pytest.mark.parametrize(
    ("file", "old", "new", "changed"),
    [
        ("helpers", "2", "3", "helpers.py"),
        ("deep", "0.5", "0.25", "lib/deep.py"),
        ("mine", "+", "-", "mine.py"),
        ("mine", "def f", "import helpers\nhelpers.FACTOR = 9\ndef f", "mine.py"),
        (
            "helpers",
            "def scale",
            "def set_up():\n    global FACTOR\n    FACTOR = 4\nset_up()\ndef scale",
            "helpers.py",
        ),
        ("helpers", "FACTOR = 2", "# why\nFACTOR = (\n  2\n)\n", None),
        ("mine", "Constant.", "Always the same.", None),
        (
            "mine",
            "def f",
            "import math\nW = 3\ndef rival(data, x):\n    return math.pi * W\ndef f",
            None,
        ),
        ("mine", "def f", "if __name__ == '__main__':\n    print(1)\ndef f", None),
    ],
)
def test_what_counts_as_a_change(file, old, new, changed, tmp_path, inline):
    stdfsim.run(project(tmp_path / "a"), tmp_path / "out")
    edited = project(tmp_path / "a", **{file: (old, new)})
    if changed:
        with pytest.raises(
            stdfsim.InputError, match=rf"estimators\[f\]: the code of {changed} has"
        ):
            stdfsim.run(edited, tmp_path / "out")
    else:
        assert estimates(*stdfsim.run(edited, tmp_path / "out")) == {2.5}


@pytest.mark.parametrize(
    "call",
    [
        "globals()['he' + 'lp']()",
        "importlib.import_module('ot' + 'her').help()",
        "far.help()",
    ],
)
def test_code_that_is_reached_by_a_detour_is_watched(call, tmp_path):
    def definition(value):
        helper = f"def help(): return {value}\n"
        (tmp_path / "elsewhere").mkdir(exist_ok=True)
        (tmp_path / "elsewhere/far.py").write_text(helper if "far" in call else "")
        (tmp_path / "other.py").write_text(helper if "import" in call else "")
        (tmp_path / "mine.py").write_text(
            f"import importlib, sys\nsys.path.insert(0, {str(tmp_path / 'elsewhere')!r})\n"
            f"{helper * ('globals' in call)}def f(data, x):\n    import far\n    return {call}"
        )
        (tmp_path / "s.yaml").write_text(
            "model: cauchy\nn: 9\nN: 1\nestimators: {function: mine.py:f}"
        )
        return load_study(tmp_path / "s.yaml").definitions

    assert definition(1) == definition(1) != definition(2)


@pytest.fixture
def on_path(tmp_path, monkeypatch):
    """Writes files, with src/ on the path as after an editable install."""
    monkeypatch.syspath_prepend(tmp_path / "src")

    def write(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        sys.path_importer_cache.clear()

    return write


CONSTANT = "def f(data, x): return 0 * x[:, 0] + {}"


@pytest.mark.parametrize("file", ["__init__", "sub/__init__", "core", "sub/core"])
def test_files_of_one_name_in_a_package_are_all_watched(file, on_path, tmp_path):
    files = {
        "src/kit/__init__.py": "from . import core, sub\nA = 1\n" + CONSTANT.format("A + core.A"),
        "src/kit/core.py": "A = 1",
        "src/kit/sub/__init__.py": "from . import core\nA = 1",
        "src/kit/sub/core.py": "A = 1",
    }
    on_path(files)
    config = project(tmp_path / "a", "kit:f")
    before = load_study(config).definitions
    on_path({(name := f"src/kit/{file}.py"): files[name].replace("A = 1", "A = 2")})
    assert load_study(config).definitions != before


def test_a_checkout_beside_the_config_does_not_hide_its_package(on_path, tmp_path, inline):
    on_path({"src/kit/__init__.py": CONSTANT.format(3), "a/kit/README": ""})
    assert estimates(*stdfsim.run(project(tmp_path / "a", "kit:f"), tmp_path)) == {3}


@pytest.mark.parametrize(
    "read", ["(resources.files('kit') / 'w.txt').read_text()", "pkgutil.get_data('kit', 'w.txt')"]
)
def test_a_local_package_reads_its_data_files(read, on_path, tmp_path, inline):
    code = "import pkgutil\nfrom importlib import resources\n" + CONSTANT.format(f"int({read})")
    on_path({"a/kit/__init__.py": code, "a/kit/w.txt": "3"})
    assert estimates(*stdfsim.run(project(tmp_path / "a", "kit:f"), tmp_path)) == {3}


def test_two_files_use_a_compiled_part_of_one_package(on_path, tmp_path, inline):
    code = "import mixed.fast\n" + CONSTANT.format("mixed.fast.A")
    on_path({"src/mixed/__init__.py": "", "fast.py": "A = 3", "a/one.py": code, "a/two.py": code})
    py_compile.compile(tmp_path / "fast.py", tmp_path / "src/mixed/fast.pyc")
    entries = [{"function": f"{tmp_path}/a/{file}.py:f", "label": file} for file in ("one", "two")]
    config = {"model": "cauchy", "n": 9, "N": 1, "estimators": entries}
    assert estimates(*stdfsim.run(config, tmp_path)) == {3}


def test_numbas_cache_does_not_outlive_an_edit_to_a_helper(on_path, tmp_path, inline):
    compiled = "import numba\nfrom weights import A\n@numba.njit(cache=True)\ndef g(): return A\n"
    on_path({"a/quick.py": compiled + CONSTANT.format("g()")})
    config = project(tmp_path / "a", "quick.py:f")
    for value in (1, 2):
        on_path({"a/weights.py": f"A = {value}"})
        assert estimates(*stdfsim.run(config, tmp_path / "out", update=True)) == {value}


def test_a_module_in_a_zip_file_is_imported(tmp_path, monkeypatch, inline):
    with zipfile.ZipFile(tmp_path / "code.zip", "w") as archive:
        archive.writestr("zipped.py", CONSTANT.format(3))
    monkeypatch.syspath_prepend(tmp_path / "code.zip")
    assert estimates(*stdfsim.run(project(tmp_path / "a", "zipped:f"), tmp_path)) == {3}


def test_a_callables_relative_import_is_watched(on_path):
    scope = {"__name__": "__main__", "__package__": "kit"}
    exec("def f(data, x):\n    from .deep import A\n    return A", scope)

    def definition(value):
        on_path({"src/kit/__init__.py": "", "src/kit/deep.py": f"A = {value}"})
        return load_study({"model": "cauchy", "n": 9, "N": 1, "estimators": scope["f"]}).definitions

    assert definition(1) == definition(1) != definition(2)


def test_a_module_that_cannot_be_watched_is_warned_of(on_path, tmp_path, inline):
    late = f"import sys; sys.path.append({str(tmp_path / 'far')!r}); import away"
    on_path(
        {"a/late.py": f"def f(data, x): {late}; return away.f(data, x)"}
        | {"far/away.py": CONSTANT.format(3)}
    )
    with pytest.warns(UserWarning, match="away.py.* an edit to it goes unnoticed"):
        assert estimates(*stdfsim.run(project(tmp_path / "a", "late.py:f"), tmp_path)) == {3}


def test_a_model_path_that_is_not_plain_is_warned_of(tmp_path):
    (tmp_path / "shock.py").write_text(
        "class Mine:\n  def sample(self, n, rng): return rng.random((n, 2))\n"
        "  def stdf(self, x): return x.sum(axis=1)"
    )
    (tmp_path / "s.yaml").write_text("n: 9\nN: 1\nmodel: {function: ./shock.py:Mine}")
    with pytest.warns(UserWarning, match="line 3: .* other samples than shock.py:Mine"):
        load_study(tmp_path / "s.yaml")


def test_main_is_refused_on_the_command_line(cli, tmp_path):
    said = cli("run", project(tmp_path / "a", "__main__:main"), status=2).stderr
    assert "line 5: estimators: __main__ is the program that is running" in said


CELL = """
import functools, numpy as np, scipy.stats
GRID, NAMES, NORMAL = np.arange(3.0), {"a", "b"}, scipy.stats.norm(1)
class Rule:
    def weight(self): return 0.5
@functools.cache
def helper(): return 7
def make(bound):
    def f(data, x, power=2):
        return max(helper(), bound) * GRID ** power * Rule().weight() * len(NAMES) * NORMAL.mean()
    return f
f = make(4)
"""


def fingerprint(text):
    scope = {"__name__": "__main__"}
    exec(text, scope)
    return Fingerprint(scope["f"]).digest


@pytest.mark.parametrize(
    ("old", "new"),
    [("3.0", "4.0"), ('"b"', '"c"'), ("norm(1)", "norm(2)"), ("0.5", "0.6"), ("7", "8"),
     ("=2", "=3"), ("make(4)", "make(5)"), ("max", "min"), ("mean", "std")],
)  # fmt: skip
def test_a_callable_changes_with_all_that_it_refers_to(old, new):
    assert fingerprint(CELL.replace(old, new)) != fingerprint(CELL)


def test_a_callable_does_not_change_with_its_comments():
    retyped = CELL.replace("=2):", '=2):\n        """Doc."""\n        # why\n')
    assert fingerprint("\nunused = 1\n" + retyped) == fingerprint(CELL)


def test_a_callable_does_not_change_by_being_tried(tmp_path, inline):
    double, gauss = np.vectorize(lambda value: 2 * value, otypes=[float]), random.gauss

    class Rule:
        @functools.cached_property
        def weight(self):
            return 3

    def f(data, x):
        return Rule().weight * double(x[:, 0]) + 0 * gauss(0, 1)

    before = Fingerprint(f).digest
    f(None, np.ones((1, 2)))
    assert Fingerprint(f).digest == before
    config = {"model": "cauchy", "n": 9, "N": 1, "estimators": f}
    assert estimates(*stdfsim.run(config, tmp_path)) == {3}


def test_a_callable_that_cannot_travel_is_refused():
    function = functools.partial(lambda lock, data, x: x, threading.Lock())
    with pytest.raises(stdfsim.InputError, match="cannot be sent to a worker"):
        load_study({"model": "cauchy", "n": 9, "replicates": 1, "estimators": function})


def test_checking_a_callable_leaves_the_callers_class_alone():
    class Rule:
        def __call__(self, data, x):
            return x[:, 0]

    method = Rule.__call__
    load_study({"model": "cauchy", "n": 9, "replicates": 1, "estimators": Rule()})
    assert Rule.__call__ is method


def test_the_files_of_one_config_share_a_helper_unless_each_has_its_own(tmp_path, inline):
    oracle = "import helpers\ndef f(data, x):\n    return [helpers.latent]"
    files = {
        "helpers.py": "latent = 0",
        "model.py": "import helpers\nclass Mine:\n  def stdf(self, x): return x.sum(axis=1)\n"
        "  def sample(self, n, rng):\n    helpers.latent = 7\n    return rng.random((n, 2))",
        "oracle.py": oracle,
        "other/oracle.py": oracle,
        "other/helpers.py": "latent = 3",
        "s.yaml": "n: 30\nN: 1\nmetrics: point\nmodel: {function: model.py:Mine}\nestimators:\n"
        "- {function: other/oracle.py:f, label: apart}\n- {function: oracle.py:f}",
    }
    (tmp_path / "other").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    (folder,) = stdfsim.run(tmp_path / "s.yaml", tmp_path)
    assert pd.read_parquet(folder / "point").estimate.tolist() == [3, 7]


LIBRARIES = """
import numba, pydantic
class Tuning(pydantic.BaseModel):
    weight: float = 0.5
    @pydantic.field_validator("weight")
    def positive(cls, value): return abs(value)
TUNING = Tuning(weight=2)
@numba.vectorize
def scaled(value): return 3 * value
def f(data, x): return TUNING.weight * Tuning().weight * scaled(x[:, 0])
"""


def test_a_callable_that_uses_pydantic_or_numba_is_known_again():
    edits = [("", ""), ("", ""), ("0.5", "0.6"), ("=2", "=4"), ("3 *", "5 *"), ("abs", "float")]
    first, again, *edited = (fingerprint(LIBRARIES.replace(*edit)) for edit in edits)
    assert first == again
    assert first not in edited


POOLED = """
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
import numba

@numba.njit(cache=True)
def twice(value):
    return 2 * value

def square(value):
    return value * value

def f(data, x):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return twice(pool.submit(square, 3).result())
"""


@pytest.mark.slow
@pytest.mark.parametrize(("name", "stays"), [("my-est", True), ("code", True), ("mine", False)])
def test_pools_and_numbas_cache_need_neither_a_plain_name_nor_the_file(name, stays, tmp_path):
    (file := tmp_path / f"project/{name}.py").parent.mkdir()
    file.write_text(POOLED)
    config = {"model": "cauchy", "n": 9, "N": 1, "metrics": "point"}
    study = load_study(config | {"estimators": {"function": f"{file}:f"}})
    if not stays:  # as on a Dask worker
        shutil.rmtree(file.parent)
    (outcome,) = Run([study], tmp_path, Request(), 1, None, Observer()).run()
    assert estimates(outcome.folder) == {18}
    assert file.parent.exists() == stays
