"""Small files that unfold into gigabytes are read or refused, within 2 GB."""

import gzip
import struct
import subprocess
import sys
import tracemalloc
import zipfile

import numpy as np
import psutil
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_array_equal

from stdfsim.data.tables import files, limits
from stdfsim.errors import InputError
from tests.data.tables.reading import read_table

LONG = "long text " * 3000
OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
RELATIONS = (
    '<Relationships><Relationship Id="r1" Type="' + OFFICE + '/{}" Target="{}"/></Relationships>'
)


def packed(path, members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def ods(path, cells):
    """Each of these four writes numbers at (row, column), from 0, with a row to each."""
    rows, last = [], -1
    for (row, column), value in cells.items():
        blank = '<table:table-cell table:number-columns-repeated="{}"/>'.format
        if row > last + 1:
            repeats = f'table:number-rows-repeated="{row - last - 1}"'
            rows.append(f"<table:table-row {repeats}>{blank(1)}</table:table-row>")
        cell = f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        rows.append(f"<table:table-row>{blank(column) * bool(column)}{cell}</table:table-row>")
        last = row
    table = f'<table:table table:name="s">{"".join(rows)}</table:table>'
    members = {"mimetype": "application/vnd.oasis.opendocument.spreadsheet"}
    return packed(path, members | {"META-INF/manifest.xml": "<a/>", "content.xml": table})


def xlsx_of(path, rows):
    sheets = f'<sheets><sheet name="s" sheetId="1" xmlns:r="{OFFICE}" r:id="r1"/></sheets>'
    members = {
        "_rels/.rels": RELATIONS.format("officeDocument", "xl/workbook.xml"),
        "xl/workbook.xml": f"<workbook>{sheets}</workbook>",
        "xl/_rels/workbook.xml.rels": RELATIONS.format("worksheet", "s.xml"),
        "xl/sharedStrings.xml": f"<sst><si><t>{LONG}</t></si></sst>",
        "xl/s.xml": f"<worksheet><sheetData>{rows}</sheetData></worksheet>",
    }
    return packed(path, members)


def xlsx(path, cells):
    """Its cells have no addresses, which the format allows."""
    row = '<row r="{}">{}<c><v>{}</v></c></row>'.format
    return xlsx_of(path, "".join(row(i + 1, "<c/>" * j, v) for (i, j), v in cells.items()))


def xlsb(path, cells):
    def record(kind, body=b""):
        return (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])) + bytes(
            [len(body), *body]
        )

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    rows = b"".join(
        record(0, struct.pack("<I21x", i)) + record(5, struct.pack("<IId", j, 0, value))
        for (i, j), value in cells.items()
    )
    members = {
        "_rels/.rels": RELATIONS.format("officeDocument", "xl/workbook.bin"),
        "xl/workbook.bin": record(156, bytes(8) + wide("r1") + wide("s"))
        + record(144)
        + record(132),
        "xl/_rels/workbook.bin.rels": RELATIONS.format("worksheet", "worksheets/s.bin"),
        "xl/worksheets/s.bin": record(148, bytes(16)) + record(145) + rows + record(146),
    }
    return packed(path, members)


def xls(path, cells):
    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def start(kind):
        return record(0x809, struct.pack("<HH12x", 0x600, kind))

    book = start(5) + record(0x85, struct.pack("<IHBB", 37, 0, 1, 0) + b"s") + record(10)
    numbers = (record(0x203, struct.pack("<HHHd", *at, 0, value)) for at, value in cells.items())
    stream = (book + start(16) + b"".join(numbers) + record(10)).ljust(4096, b"\0")

    def entry(name, kind, child, first, size):
        fields = (name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1, -1, -1, child, first, size)
        return struct.pack("<64sHBBiii36xiQ", *fields)

    # A compound file: its header, a sector of links, one of names, and eight of the stream
    head = struct.pack("<5H6x9i", 62, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, -2, 0, -2, 0)
    head = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(16) + head + bytes(4)
    links = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    names = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    sectors = (head.ljust(512, b"\xff"), links.ljust(512, b"\xff"), names.ljust(512, b"\0"))
    path.write_bytes(b"".join(sectors) + stream)
    return path


def understate(path):
    """Every member of the zip file now claims to hold at most 50,000 bytes."""
    raw = bytearray(path.read_bytes())
    for signature, offset in ((b"PK\3\4", 22), (b"PK\1\2", 24)):
        at = -1
        while (at := raw.find(signature, at + 1)) >= 0:
            (size,) = struct.unpack_from("<I", raw, at + offset)
            struct.pack_into("<I", raw, at + offset, min(size, 50_000))
    path.write_bytes(raw)
    return path


def long_text_parquet(path, rows, kind="dictionary"):
    numbers = np.random.default_rng(0).integers(0, 99, (2, rows)) / 4
    text = pa.DictionaryArray.from_arrays(np.zeros(rows, np.int32), [LONG])
    settings = {"store_schema": False, "compression": "zstd"}
    if kind == "list":
        text = pa.ListArray.from_arrays(np.arange(rows + 1, dtype=np.int32), text)
    elif kind != "dictionary":
        text = pa.chunked_array([pa.repeat(LONG, 100)] * (rows // 100))
        settings |= {"use_dictionary": False, "column_encoding": {"note": kind}}
    pq.write_table(pa.table({"a": numbers[0], "note": text, "b": numbers[1]}), path, **settings)
    return path


@pytest.mark.parametrize("write", [ods, xlsx, xlsb, xls])
def test_a_far_off_cell(tmp_path, monkeypatch, write):
    monkeypatch.setattr(limits, "BASE_MEMORY", 200_000_000)
    with pytest.raises(InputError, match=r"sheet 's': too few rows|numbers are needed"):
        read_table(write(tmp_path / "near", {(0, 0): 1.5, (5, 3): 2.5}))
    with pytest.raises(InputError, match=r"0.2 GB of memory.*far from the table"):
        read_table(write(tmp_path / "far", {(0, 0): 1.5, (60_000, 1500): 2.5}))


def test_a_stray_cell_within_the_limits_is_a_column_to_leave_out(tmp_path, values):
    rows = "".join(f"<row><c><v>{a}</v></c><c><v>{b}</v></c></row>" for a, b in values)
    path = xlsx_of(tmp_path / "book", rows + '<row r="61"><c r="ZZ61"><v>1</v></c></row>')
    with pytest.raises(InputError, match="--columns V1,V2 has enough"):
        read_table(path)
    assert_array_equal(read_table(path, columns=["V1", "V2"]).values, values)


def test_memory_is_watched_where_the_system_sets_no_limit(tmp_path, monkeypatch):
    monkeypatch.delattr(psutil, "RLIMIT_AS", raising=False)
    monkeypatch.setattr(limits, "BASE_MEMORY", 100_000_000)
    with pytest.raises(InputError, match=r"0.1 GB of memory"):
        read_table(xlsx(tmp_path / "far", {(0, 0): 1.5, (25_000, 1500): 2.5}))


@pytest.mark.parametrize("kind", ["dictionary", "list", "PLAIN", "DELTA_BYTE_ARRAY"])
def test_long_text_in_parquet_is_never_held_whole(tmp_path, monkeypatch, kind):
    path = long_text_parquet(tmp_path / "data", 1000, kind)
    monkeypatch.setattr(limits, "BASE_MEMORY", 1_000_000)
    assert read_table(path).values.shape == (1000, 2)
    with pytest.raises(InputError, match=r"row 1, column 'note'.*not a number"):
        read_table(path, columns=["a", "note"])


@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA, 0])
def test_a_packed_file_that_understates_its_size(tmp_path, monkeypatch, method):
    monkeypatch.setattr(limits, "MAX_BYTES", 1_000_000)
    monkeypatch.setattr(files, "_KEPT", 100_000)
    text, path = b"1,2\n" + bytes(20_000_000), tmp_path / "data"
    if method == zipfile.ZIP_LZMA:
        text = np.random.default_rng(0).bytes(20_000) + text  # It unpacks a whole read at once.
    if method:
        understate(packed(path, {"a.csv": text}, method))
    else:
        path.write_bytes(gzip.compress(text)[:-4] + struct.pack("<I", 5000))
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=r"damaged|more than the limit"):
            read_table(path)
        assert tracemalloc.get_traced_memory()[1] < 0.75 * len(text)  # LZMA needs 8 MB itself.
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("method", [zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_a_large_member_is_measured_and_then_read(tmp_path, monkeypatch, lines, values, method):
    monkeypatch.setattr(files, "_KEPT", 100)
    path = packed(tmp_path / "data", {"a.csv": "\n".join(lines())}, method)
    assert_array_equal(read_table(path).values, values)


def test_packed_text_that_only_repeats_itself(tmp_path, monkeypatch, lines):
    monkeypatch.setattr(limits, "BASE_MEMORY", 1_000_000)
    text = "\n".join(lines("{a},{b}," + LONG)).encode()
    (tmp_path / "plain").write_bytes(text)
    (tmp_path / "packed").write_bytes(gzip.compress(text))
    assert len(read_table(tmp_path / "plain").values) == 60
    with pytest.raises(InputError, match="text unfolds to more than the limit"):
        read_table(tmp_path / "packed")


def spacious_xlsx(path):
    xlsx_of(path, "")
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()[:-1]}
    with (
        zipfile.ZipFile(packed(path, members), "a", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("xl/s.xml", "w") as sheet,
    ):
        sheet.write(b"<worksheet><sheetData>")
        for _ in range(2100):
            sheet.write(b" " * 1_000_000)
    return understate(path)


BOMBS = {
    "ods": (lambda path: ods(path, {(0, 0): 1, (90_000, 1000): 2}), "limit"),
    "shared text": (
        lambda path: xlsx_of(path, '<row><c t="s"><v>0</v></c></row>' * 100_000),
        "limit",
    ),
    "less shared text": (
        lambda path: xlsx_of(path, '<row><c t="s"><v>0</v></c></row>' * 15_000),
        "numbers is needed",
    ),
    "understated workbook": (spacious_xlsx, "workbook"),
    "parquet": (lambda path: long_text_parquet(path, 1_500_000), "(1500000, 2)"),
    "parquet of differences": (
        lambda path: long_text_parquet(path, 100_000, "DELTA_BYTE_ARRAY"),
        "limit",
    ),
    "gzip": (lambda path: path.write_bytes(gzip.compress(bytes(10**7)) * 300), "limit"),
}
MEASURED = """
import resource, sys
if sys.argv[2] == "capped":
    resource.setrlimit(resource.RLIMIT_AS, (2_000_000_000, 2_000_000_000))
import stdfsim
try:
    print(stdfsim.read(sys.argv[1]).shape)
except ValueError as error:
    print(error)
# Our own ru_maxrss would include that of pytest.
own = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
print(1024 * (own + resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss))
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="measures memory as Linux does")
@pytest.mark.parametrize(("write", "expected"), BOMBS.values(), ids=BOMBS)
def test_peak_memory(tmp_path, monkeypatch, write, expected):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")  # Each thread reserves address space.
    write(tmp_path / "data")
    for space in ("free", "capped"):
        command = [sys.executable, "-c", MEASURED, tmp_path / "data", space]
        said, peak = subprocess.check_output(command, text=True).splitlines()
        assert expected in said
        assert int(peak) < 2e9
