import io
import threading

import pyarrow as pa

from stdfsim.study.store import parts


def test_a_part_is_read_on_the_calling_thread(tmp_path):
    """A thread of Arrow's that still holds a Python file when Python exits aborts the process."""
    threads = set()

    class WatchedFile(io.FileIO):
        def read(self, size=-1):
            threads.add(threading.get_ident())
            return super().read(size)

    class WatchedPath:
        def open(self, mode):
            return WatchedFile(tmp_path / "part", mode)

    table = pa.table({"replicate": range(100), "error": pa.nulls(100, pa.string())})
    (tmp_path / "part").write_bytes(parts.encode(table, parts.Stamp(1, "", "", "", 2, {}), []))
    assert parts.Part(WatchedPath()).read()["replicate"] == table["replicate"]
    assert threads == {threading.get_ident()}
