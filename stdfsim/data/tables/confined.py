"""A workbook in a process of its own, with a limit on its memory.

calamine holds a sheet as a full rectangle and copies a shared text into each of its cells, so a
file of a few kB can ask for many GB. When it does not get them, it aborts its process.
"""

import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Thread
from typing import Any

import psutil

from stdfsim.errors import InputError

Ask = Callable[..., Any]  # calls a method of `calamine_process.Book` by its name

_PROGRAM = Path(__file__).with_name("calamine_process.py")


@contextmanager
def confined_book(memory: int) -> Iterator[Ask]:
    """A request raises MemoryError if it takes more than `memory` bytes."""
    child = subprocess.Popen(
        [sys.executable, "-P", str(_PROGRAM)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, map(str, sys.path)))},
    )
    requests, answers = child.stdin, child.stdout
    assert requests and answers

    def ask(method: str, *arguments: object) -> Any:
        try:
            pickle.dump((method, arguments), requests)
            requests.flush()
            error, answer = pickle.load(answers)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise MemoryError from None
        if error == "MemoryError":
            raise MemoryError
        if error == "PasswordError":
            raise InputError("the workbook has a password; save a copy without one")
        if error:
            raise InputError(
                f"this is not a workbook that can be read, nor a zip archive ({answer[:200]})"
            )
        return answer

    try:
        _limit(psutil.Process(child.pid), memory)
        yield ask
    finally:
        child.kill()
        with suppress(OSError):
            requests.close()
        answers.close()
        child.wait()


def _limit(process: psutil.Process, memory: int) -> None:
    try:
        soft, hard = process.rlimit(psutil.RLIMIT_AS)
        process.rlimit(psutil.RLIMIT_AS, (min(soft, memory) if soft > 0 else memory, hard))
        process.rlimit(psutil.RLIMIT_CORE, (0, 0))
    except (AttributeError, OSError, psutil.Error):  # macOS and Windows have no such limit.
        Thread(target=_watch, args=(process, memory), daemon=True).start()


def _watch(process: psutil.Process, memory: int) -> None:
    with suppress(psutil.Error):
        while process.is_running():
            # On Windows, a virtual environment's Python only launches the real one.
            for each in (process, *process.children()):
                if each.memory_info().rss > memory:
                    each.kill()
            time.sleep(0.01)
