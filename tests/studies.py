"""Runs without worker processes, and runs that are killed at a chosen step."""

import os
import pickle
import traceback
from dataclasses import replace
from pathlib import Path

import pandas as pd

from stdfsim.study.runner import run
from stdfsim.study.runner.replicates import Computer

KEYS = ("model", "n", "replicate", "estimator", "k", "x", "t", "angle")


class InlineExecutor:
    """Computes each task as it is submitted, two replicates at a time."""

    def __init__(self):
        self._ended, self._computers = [], {}

    def workers(self):
        return 1

    capacity = workers

    def submit(self, payload, task, scratch):
        if payload.key not in self._computers:
            self._computers[payload.key] = Computer(pickle.loads(payload.content))
        short = replace(task, replicates=task.replicates[:2])
        self._ended.append((task, self._computers[payload.key].compute(short)))

    def collect(self, timeout):
        ended, self._ended = self._ended, []
        return ended

    def calls(self):
        return []

    def cancel(self):
        self._ended = []

    close = cancel


def run_inline(monkeypatch):
    executor = InlineExecutor()
    monkeypatch.setattr(run.Run, "_executor", executor)
    monkeypatch.setattr(os, "fsync", lambda _: None)


def killed_at(step, action):
    """Do it in a child that dies, with no tidying up, at its nth change to a file. Did it die?"""
    if pid := os.fork():
        status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        assert status in (0, 9)
        return status == 9
    left = [step]

    def dying(original):
        def change(*arguments, **options):
            left[0] -= 1
            if left[0] < 0:
                os._exit(9)
            return original(*arguments, **options)

        return change

    try:
        os.fsync = dying(os.fsync)
        Path.replace, Path.unlink = dying(Path.replace), dying(Path.unlink)
        action()
        os._exit(0)
    except BaseException:
        traceback.print_exc()
        os._exit(1)


def read_rows(study):
    """Every table of a study as pandas sees it, in a fixed order of rows."""
    found = {}
    for folder in sorted(path for path in study.iterdir() if any(path.glob("*.parquet"))):
        table = pd.read_parquet(folder)
        keys = [key for key in KEYS if key in table]
        assert not table.duplicated(keys).any()
        found[folder.name] = table.sort_values(keys, ignore_index=True)
    return found


def assert_same_rows(study, other, **tolerance):
    found, expected = read_rows(study), read_rows(other)
    assert list(found) == list(expected) != []
    for name, table in expected.items():
        pd.testing.assert_frame_equal(found[name], table, **(tolerance or {"check_exact": True}))


def snapshot(folder):
    files = [path for path in folder.rglob("*") if path.is_file() and ".work" not in path.parts]
    return {path: path.read_bytes() for path in files}
