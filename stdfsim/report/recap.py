"""The tables that end a run. They are kept, so that a run with nothing to do reads no rows."""

import json
import os
from contextlib import suppress
from pathlib import Path

import stdfsim
from stdfsim.config.study import digest
from stdfsim.output.text_table import TextTable
from stdfsim.store.files import WORK, write_whole
from stdfsim.store.reader import StoredStudy, rereading


def recap(folder: Path) -> list[TextTable]:
    return rereading(lambda: _recap(StoredStudy.open(folder)))


def _recap(stored: StoredStudy) -> list[TextTable]:
    path, key = stored.folder / WORK / "recap.json", _key(stored)
    with suppress(OSError, ValueError, TypeError, LookupError):
        return [TextTable(*table) for table in json.loads(path.read_bytes())[key]]

    from stdfsim.report.summary import summarise
    from stdfsim.report.summary_tables import text_tables

    tables = text_tables(summarise(stored))
    content = json.dumps({key: [table[:5] for table in tables]})
    with suppress(OSError):
        write_whole(path, content.encode(), path.with_suffix(f".{os.getpid()}"))
    return tables


def _key(stored: StoredStudy) -> str:
    parts = [part.path for metric in stored.metrics for part in stored.parts(metric)]
    files = []
    for path in (*parts, *sorted(Path(__file__).parent.glob("summary*.py"))):
        with suppress(FileNotFoundError):  # merged just now
            files.append([path.name, (status := path.stat()).st_size, status.st_mtime_ns])
    return digest([stdfsim.__version__, stored.manifest.config, files])
