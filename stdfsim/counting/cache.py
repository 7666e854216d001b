"""Compiled kernels on disk: one sealed file for each.

numba's own cache raises when it cannot read or write, runs whatever machine code it finds, and
cannot be looked into without importing numba. Here a file that is missing, unreadable, damaged or
out of date is just not found.
"""

import atexit
import hashlib
import os
import platform
import secrets
import shutil
import sys
import tempfile
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from itertools import takewhile
from pathlib import Path

# Names the folder through which a run hands its workers the kernels that it could not keep.
PRIVATE_FOLDER = "STDFSIM_PRIVATE_CACHE"

_SEAL_BYTES = 32
_PROCESSOR_KEYS = ("model name", "flags", "CPU part", "Features")
_CODE_SETTINGS = ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "BOUNDSCHECK", "OPT")


class CacheEntry:
    """The file of one kernel for one signature. `sources` is a digest of the kernel's code."""

    def __init__(self, name: str, signature: str, sources: bytes) -> None:
        # Installs and processors that share a folder keep apart. A new version replaces the old.
        owner = hashlib.sha256(f"{__file__} {_platform()} {signature}".encode(errors="replace"))
        self._file = f"{name}-{owner.hexdigest()[:16]}.nbc"
        self._stamp = f"{self._file} {_versions()}".encode() + sources

    def read(self) -> bytes | None:
        private = [Path(name)] if (name := os.environ.get(PRIVATE_FOLDER)) else []
        for folder in (*private, *_folders()):
            with suppress(OSError):
                content = (folder / self._file).read_bytes()
                if content[:_SEAL_BYTES] == self._seal(code := content[_SEAL_BYTES:]):
                    return code
        return None

    def keep(self, code: bytes) -> str | None:
        """Write to the first folder that takes it. If none does, return the last one's reason."""
        for folder in _folders():
            try:
                self.write(code, folder)
            except OSError as error:
                reason = f"{folder}: {error.strerror or error}"
            else:
                return None
        return reason

    def write(self, code: bytes, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        draft = folder / f"{self._file}.{secrets.token_hex(8)}"
        try:
            draft.write_bytes(self._seal(code) + code)
            draft.replace(folder / self._file)
        finally:
            draft.unlink(missing_ok=True)

    def _seal(self, code: bytes) -> bytes:
        return hashlib.sha256(self._stamp + code).digest()


@cache
def private_folder() -> Path:
    """A temporary folder that lasts as long as this process."""
    folder = tempfile.mkdtemp(prefix="stdfsim-kernels-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def _folders() -> list[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "stdfsim")]
    folders = [Path(__file__).with_name("__pycache__")]
    with suppress(RuntimeError):  # a user without a home
        given = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME")
        folders.append(Path(given or Path.home() / ".cache", "numba", "stdfsim"))
    return folders


@cache
def _platform() -> str:
    """What tells apart the nodes of a cluster, as far as it is known without asking LLVM."""
    processor = []
    with suppress(OSError), Path("/proc/cpuinfo").open(errors="replace") as lines:
        first = takewhile(str.strip, lines)
        processor = [line for line in first if line.startswith(_PROCESSOR_KEYS)]
    settings = [os.environ.get(f"NUMBA_{name}") for name in _CODE_SETTINGS]
    return f"{sys.implementation.cache_tag} {platform.machine()} {processor} {settings}"


@cache
def _versions() -> str:
    return " ".join([sys.version, *map(version, ("numba", "llvmlite", "numpy"))])
