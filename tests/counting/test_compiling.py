"""A cache that cannot be read or written costs a compilation, and nothing else."""

import errno
import importlib.util
import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pandas as pd
import pytest
from numba.core import event

import stdfsim.estimators
from stdfsim.counting import cache, compiling
from stdfsim.counting.counts import on_simplex

TINY = """
from stdfsim.counting.compiling import inner, kernel

@inner
def _twice(value):
    return 2 * value

@kernel("f8")
def tiny(value):
    return _twice(value) + 1
"""
DAMAGE = {
    "empty": lambda content: b"",
    "truncated": lambda content: content[: len(content) // 2],
    "garbled": lambda content: content[::-1],
    # Still a pickle, so numba's own cache would have run this.
    "other machine code": lambda content: content.replace(b"\xc3", b"\xcc"),
}
# Root reads and writes anything unless it gives up that right.
_RIGHTS = "-dac_override,-dac_read_search"
AS_USER = ["setpriv", "--bounding-set", _RIGHTS, "--inh-caps", _RIGHTS] * (os.geteuid() == 0)


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Import a module with one tiny kernel anew, as another process would."""
    (tmp_path / "tiny.py").write_text(TINY)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))

    def imported():
        monkeypatch.setattr(compiling, "_KERNELS", [])
        spec = importlib.util.spec_from_file_location("tiny", tmp_path / "tiny.py")
        monkeypatch.setitem(sys.modules, "tiny", importlib.util.module_from_spec(spec))
        spec.loader.exec_module(sys.modules["tiny"])
        return sys.modules["tiny"].tiny

    return imported


def compiles(tiny, value=3.0, answer=7):
    with event.install_recorder("numba:compile") as recorder:
        assert tiny(value) == answer
    return bool(recorder.buffer)


def prepared():
    said = []
    return compiling.compile_kernels(said.append), " ".join(said)


def python(code, folder, *prefix, **env):
    command = [*prefix, sys.executable, "-c", code]
    done = subprocess.run(command, cwd=folder, env=os.environ | env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_compiled_again_and_replaced(start, tmp_path, damage):
    assert compiles(start())
    (file,) = tmp_path.glob("cache/*/*")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert compiles(start())
    assert not compiles(start())


def test_a_run_mends_the_cache_before_its_workers_start(start, tmp_path):
    start()
    assert prepared() == ({}, "Compiling the kernels. This takes up to half a minute.")
    assert prepared() == ({}, "")
    next(tmp_path.glob("cache/*/*")).write_bytes(b"")
    assert prepared() == ({}, "")  # from memory
    assert not compiles(start())


def test_an_edit_to_what_a_kernel_calls_outdates_it(start, tmp_path):
    assert compiles(start())
    (tmp_path / "tiny.py").write_text(TINY.replace("2 *", "10 *"))
    compiling._digest.cache_clear()
    assert compiles(start(), answer=31)
    assert len(list(tmp_path.glob("cache/*/*"))) == 1


def test_two_kinds_of_processor_share_a_folder(start, monkeypatch):
    for new in (True, False):
        for processor in ("login node", "compute node"):
            monkeypatch.setattr(cache, "_platform", lambda name=processor: name)
            assert compiles(start()) == new


def test_other_types_are_cached_apart(start):
    assert compiles(start(), 1j, 1 + 2j)
    assert not compiles(start(), 1j, 1 + 2j)
    assert not compiles(start())


@pytest.mark.parametrize("temporary_folder_too", [False, True])
def test_a_full_quota(start, tmp_path, monkeypatch, temporary_folder_too):
    write = Path.write_bytes

    def over_quota(path, content):
        if temporary_folder_too or tmp_path in path.parents:
            write(path, content[:10])
            raise OSError(errno.EDQUOT, "Disk quota exceeded")
        write(path, content)

    monkeypatch.setattr(Path, "write_bytes", over_quota)
    assert compiles(start())
    env, said = prepared()
    assert "Disk quota exceeded" in said and "NUMBA_CACHE_DIR" in said
    assert not list(tmp_path.glob("cache/*/*"))
    for name, value in env.items():
        monkeypatch.setenv(name, value)
    assert compiles(start()) == temporary_folder_too


@pytest.mark.skipif(AS_USER and not shutil.which("setpriv"), reason="root may write anywhere")
def test_a_read_only_install_and_home_compile_once_for_a_run(tmp_path):
    shutil.copytree(
        Path(stdfsim.__file__).parent,
        tmp_path / "stdfsim",
        ignore=shutil.ignore_patterns("__pycache__"),
    )
    (tmp_path / "tiny.py").write_text(TINY)
    (tmp_path / "home").mkdir(0o000)
    (tmp_path / "stdfsim/counting").chmod(0o555)
    worker = "import tiny; print(tiny.tiny(3.0), tiny.tiny.load().stats.cache_hits.total())"
    run = f"""
import os, subprocess, sys, tiny
from stdfsim.counting.compiling import compile_kernels
env = compile_kernels(print)
print(*env.values(), flush=True)
subprocess.run([sys.executable, "-c", {worker!r}], env=os.environ | env, check=True)
"""
    unset = {"NUMBA_CACHE_DIR": "", "XDG_CACHE_HOME": ""}
    printed = python(run, tmp_path, *AS_USER, HOME=str(tmp_path / "home"), **unset)
    _, advice, private, in_worker = printed.splitlines()
    assert "Permission denied" in advice and "NUMBA_CACHE_DIR" in advice
    assert in_worker == "7.0 1"
    assert not Path(private).exists()


def test_numba_is_loaded_late_and_in_part_and_still_serves_users(tmp_path):
    compiling.compile_kernels(print)
    code = """
import sys, numpy as np, stdfsim.estimators, stdfsim.study.metrics
from stdfsim.counting.compiling import compile_kernels, load_kernels
assert compile_kernels(sys.exit) == {} and "numba" not in sys.modules
load_kernels()
stdfsim.estimate(np.random.default_rng(0).random((100, 2)), [1, 1])
assert "numba.np.linalg" not in sys.modules
import numba
assert numba.njit(lambda x: np.dot(x, x))(np.ones(3)) == 3
"""
    python(code, tmp_path)


def test_a_kernel_can_be_pickled_and_called_from_compiled_code(start):
    assert pickle.loads(pickle.dumps(on_simplex)) is on_simplex
    assert compiles(start())
    tiny = start()
    assert numba.njit(lambda: tiny(3.0))() == 7


@pytest.mark.slow
def test_commands_and_estimate_give_the_same_values_with_a_damaged_cache(cli, tmp_path):
    compiling.load_kernels()
    folder = tmp_path / "cache/stdfsim"
    env = {"NUMBA_CACHE_DIR": str(folder.parent)}
    for each in compiling._KERNELS:
        each.entry(each.signature).write(each.code, folder)
    (file,) = folder.glob("*.guarded-*")
    data = np.random.default_rng(0).random((200, 2))
    np.savetxt(tmp_path / "data.csv", data, delimiter=",", header="a,b", comments="")
    code = "import pandas, stdfsim; print(stdfsim.estimate(pandas.read_csv('data.csv'), [1, 1]))"

    file.write_bytes(b"")
    assert python(code, tmp_path, **env).strip() == str(stdfsim.estimate(data, [1, 1]))
    file.write_bytes(b"")
    assert "Compiling" in cli("estimate", "data.csv", env=env).stderr
    file.unlink()
    file.mkdir()  # can be neither read nor replaced
    said = cli("run", "student2", "--replicates", 4, "--jobs", 2, env=env).stderr
    assert said.count("Compiling") == said.count("NUMBA_CACHE_DIR") == 1
    rows = pd.read_parquet(tmp_path / "results/student2/point")
    assert rows.replicate.nunique() == 4 and rows.error.isna().all()
