"""An R file and those that it sources, as the text that was taken of them when the run started."""

import hashlib
import os
import re
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

from stdfsim.study.user_code.namespace import shown_path

_TOKEN = re.compile(
    r"""(?P<kept>
        \b[rR](?P<quote>["'])(?P<dashes>-*)[(\[{].*?[)\]}](?P=dashes)(?P=quote)  # a raw string
        | "(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])*' | `(?:\\.|[^`\\])*` | %[^%\n]*%
    ) | (?P<gap>(?:\s|\#[^\n]*)+)""",
    re.VERBOSE | re.DOTALL,
)
_SOURCE = re.compile(r"""\bsource ?\(\s*(?:file ?= ?)?(["'])(.+?)\1""")


class RFile:
    def __init__(self, path: Path, content: bytes, config_folder: Path) -> None:
        self._roots = [str(path.parent), str(config_folder)]
        # Where `source` looks, after any folder to which the code has gone.
        self._folders = [*self._roots, str(Path.cwd())]
        self.name, self.text = shown_path(str(path), self._roots), _text(content)
        self._texts = {str(path): self.text}
        self._sent = False  # to a worker, so that its digests are settled

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_sent": True}

    def sourced(self, written: str, folders: list[str]) -> dict[str, str] | None:
        """The file that `source(written)` means, if there is one."""
        written = os.path.expanduser(written)  # noqa: PTH111 (which never raises)
        paths = [os.path.normpath(Path(folder, written)) for folder in [*folders, *self._folders]]
        for path in paths:
            if path not in self._texts:
                self._take(path)
            if path in self._texts:
                name, folder = shown_path(path, self._roots), str(Path(path).parent)
                return {"name": name, "text": self._texts[path], "folder": folder}
        return None

    def digests(self) -> dict[str, str]:
        """Of each file, whatever its comments, blank lines and indentation."""
        codes: dict[str, str] = {}
        while waiting := [path for path in self._texts if path not in codes]:
            for path in waiting:
                codes[path] = _TOKEN.sub(_squeezed, self._texts[path]).strip()
                for _, written in _SOURCE.findall(codes[path]):  # also inside a function
                    self.sourced(written, [])
        digests: dict[str, str] = {}
        for path, code in codes.items():
            name = shown_path(path, self._roots)  # which two files outside the project may share
            digests[name] = hashlib.sha256((digests.get(name, "") + code).encode()).hexdigest()[:16]
        return digests

    def _take(self, path: str) -> None:
        with suppress(OSError, ValueError):
            self._texts[path] = _text(Path(path).read_bytes())
        if self._sent and path in self._texts:
            text = (
                "this file is found only while your code runs, so an edit to it goes unnoticed "
                "and Dask workers do not get it. Source it at the top of your file."
            )
            warnings.warn_explicit(text, UserWarning, path, 1)


def _text(content: bytes) -> str:
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError:  # as R on Windows wrote it until version 4.2
        text = content.decode("latin-1")
    return text.replace("\r\n", "\n")


def _squeezed(token: re.Match[str]) -> str:
    return token["kept"] or ("\n" if "\n" in token["gap"] else " ")
