"""A cache that is spoilt, outdated or unwritable costs a compilation, and nothing else."""

import errno
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pandas as pd
import pytest
from filelock import FileLock
from numba.core import event

import stdfsim
from stdfsim.counting import compiling
from stdfsim.counting.counts import on_simplex
from stdfsim.counting.ranking import rank

TINY = """
from stdfsim.counting.compiling import kernel
from stdfsim.counting.selection import between

@kernel("f8")
def tiny(value):
    return between(2 * value, 0.0, 100.0) + 1
"""
DAMAGE = {
    "empty": lambda content: b"",
    "truncated": lambda content: content[: len(content) // 2],
    "garbled": lambda content: content[::-1],
    # Still a pickle, so numba by itself would run this.
    "other machine code": lambda content: content.replace(b"\xc3", b"\xcc") + b" ",
}
# Root reads and writes anything unless it gives up that right.
_RIGHTS = "-dac_override,-dac_read_search"
AS_USER = ["setpriv", "--bounding-set", _RIGHTS, "--inh-caps", _RIGHTS] * (os.geteuid() == 0)


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Import a module with one tiny kernel anew, as another process would."""
    (tmp_path / "tiny.py").write_text(TINY)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))

    def imported():
        monkeypatch.setattr(compiling, "_KERNELS", [])
        compiling._sources.cache_clear()
        spec = importlib.util.spec_from_file_location("tiny", tmp_path / "tiny.py")
        monkeypatch.setitem(sys.modules, "tiny", importlib.util.module_from_spec(spec))
        spec.loader.exec_module(sys.modules["tiny"])
        return sys.modules["tiny"].tiny

    return imported


def compilations(tiny, answer=7):
    with event.install_recorder("numba:compile") as recorder:
        assert tiny(3.0) == answer
    started = [each.data["dispatcher"] for _, each in recorder.buffer if each.is_start]
    return sum(each.py_func.__name__.startswith("tiny") for each in started)


def python(code, folder, *prefix, **env):
    command = [*prefix, sys.executable, "-c", code]
    done = subprocess.run(command, cwd=folder, env=os.environ | env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def copy_of_package(folder):
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(stdfsim.__file__).parent, folder / "stdfsim", ignore=ignored)
    (folder / "tiny.py").write_text(TINY)


@pytest.mark.parametrize("suffix", ["nbi", "nbc", "sha256"])
def test_a_damaged_file_is_compiled_again_and_replaced(start, suffix):
    tiny = start()
    assert compilations(tiny) == 1
    for damage in DAMAGE.values():
        (file,) = tiny.folder.glob(f"*.{suffix}")
        file.write_bytes(damage(file.read_bytes()))
        assert compilations(start()) == 1
        assert compilations(start()) == 0


def test_a_file_that_can_be_neither_read_nor_replaced(start):
    tiny = start()
    assert compilations(tiny) == 1
    (file,) = tiny.folder.glob("*.nbc")
    file.unlink()
    file.mkdir()
    assert compilations(start()) == 1


def test_an_edit_or_another_numba_replaces_the_files(start, tmp_path, monkeypatch):
    assert compilations(start()) == 1
    (tmp_path / "tiny.py").write_text(TINY.replace("2 *", "10 *"))
    assert compilations(start(), answer=31) == 1
    monkeypatch.setattr(numba, "__version__", "99")
    assert compilations(start(), answer=31) == 1
    assert len(list(tmp_path.glob("cache/*/*.nbc"))) == 1


def test_two_kinds_of_processor_share_a_folder(start, monkeypatch):
    for expected in (1, 0):
        for processor in ("login node", "compute node"):
            monkeypatch.setattr(compiling, "_processor", lambda name=processor: name)
            assert compilations(start()) == expected


def test_a_full_disk_costs_one_compilation_and_is_named(start, monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    tiny = start()
    with monkeypatch.context() as disk:
        disk.setattr(os, "replace", full)
        assert compilations(tiny) == 1
        disk.setattr(compiling.tempfile, "TemporaryFile", full)
        assert "No space left" in compiling.compiling_notices([tiny])[1]
    assert len(compiling.compiling_notices([start()])) == 1
    assert [compilations(start()), compilations(start())] == [1, 0]
    assert compiling.compiling_notices([start()]) == []


def test_a_kernel_that_another_process_is_compiling(start, monkeypatch):
    tiny = start()
    with FileLock(tiny._seal.with_suffix(".lock")):
        tiny.prepare()
        assert not tiny.is_cached()
        monkeypatch.setattr(compiling, "_PATIENCE", 0.01)  # It has been stopped.
        assert compilations(tiny) == 1
    start().prepare()
    assert compilations(start()) == 0


def test_a_file_system_without_locks(start, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("fcntl.flock", refuse)
    assert [compilations(start()), compilations(start())] == [1, 0]


def test_read_only_strided_and_whole_arrays():
    np.testing.assert_array_equal(on_simplex(np.arange(1, 7).reshape(2, 3).T)[1], [5, 7, 9])
    columns = np.random.default_rng(0).random((2, 50))
    expected = rank(columns)
    columns.flags.writeable = False
    np.testing.assert_equal(rank(columns), expected)


@pytest.mark.slow
def test_an_edit_to_a_callee_in_another_file(tmp_path):
    copy_of_package(tmp_path)
    code = "import tiny; print(tiny.tiny(3.0))"
    assert python(code, tmp_path) == "7.0\n"
    callee = tmp_path / "stdfsim/counting/selection.py"
    callee.write_text(callee.read_text().replace("return value if", "return -value if"))
    assert python(code, tmp_path) == "-5.0\n"


@pytest.mark.slow
@pytest.mark.skipif(AS_USER and not shutil.which("setpriv"), reason="root may write anywhere")
def test_a_read_only_install_and_home(tmp_path):
    copy_of_package(tmp_path)
    (tmp_path / "home").mkdir(0o000)
    for folder in (tmp_path / "stdfsim/counting", tmp_path):
        folder.chmod(0o555)
    code = """
import tiny
from stdfsim.counting.compiling import compiling_notices
print(tiny.tiny(3.0), *compiling_notices([tiny.tiny]))
"""
    home = str(tmp_path / "home")
    printed = python(code, tmp_path, *AS_USER, HOME=home, XDG_CACHE_HOME=home, NUMBA_CACHE_DIR="")
    assert printed.startswith("7.0") and "NUMBA_CACHE_DIR" in printed


@pytest.mark.slow
def test_a_first_run_compiles_what_it_calls_and_a_spoilt_cache_changes_no_row(cli, tmp_path):
    (tmp_path / "a.yaml").write_text(
        "{model: {name: student, nu: 2}, n: 200, replicates: 6, estimators: [empirical]}"
    )

    def run(out):
        env = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        said = cli("run", "a.yaml", "--out", out, "--jobs", 2, env=env).stderr
        rows = pd.read_parquet(tmp_path / out / "a/point")
        assert rows.error.isna().all() and "arning" not in said
        return said.count("Compiling"), rows.sort_values(["replicate", "k"]).estimate.tolist()

    notices, first = run("first")
    files = list(tmp_path.glob("cache/*/*.nb?"))
    assert notices == 1 and files and not any("aggregate" in file.name for file in files)
    assert run("later") == (0, first)
    for file in files:
        file.write_bytes(b"")
    assert run("spoilt") == (1, first)
