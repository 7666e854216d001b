"""Parts: the Parquet files of a metric's table.

A part holds rows of one condition. Those of one replicate and estimator are all there, one after
the other, or else none of them is. A part never changes, and its name ends in its hash.
"""

import hashlib
import io
import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import scipy

from stdfsim.arrays import Ints
from stdfsim.errors import InputError

# Smaller parts are merged until they have this many rows, which keeps parts few.
PART_ROWS = 100_000
REMEDY = "Delete this file and run the study again, which computes only what it held."

NAME = re.compile(r"part-(\d{5})-\d{9}(?:-([0-9a-f]{12})[0-9a-f]*)?\.parquet")
# The libraries on whose random numbers and special functions the rows depend.
libraries_named = "NumPy {} and SciPy {}".format
LIBRARIES = libraries_named(np.__version__, scipy.__version__)
_STAMP, _LIBRARIES = b"stdfsim.cells", b"stdfsim.libraries"
# Columns with few different values. Estimates and errors do not compress.
_REPETITIVE = ("model", "n", "replicate", "estimator", "k", "x", "t", "angle", "truth", "error")

# Indices of replicates, in rising order. A range takes no memory, and most sets are one.
Replicates = range | Ints


class Stamp(NamedTuple):
    """What a part says of itself, in the ids of the manifest."""

    seed: int
    metric: str
    model: str
    model_label: str
    n: int
    estimators: dict[str, str]  # by label

    def with_ids(self, new: dict[str, str]) -> "Stamp":
        metric, model = (new.get(name, name) for name in (self.metric, self.model))
        estimators = {label: new.get(name, name) for label, name in self.estimators.items()}
        return self._replace(metric=metric, model=model, estimators=estimators)


class Runs(NamedTuple):
    """For each run of rows that have one replicate and estimator."""

    start: Ints
    length: Ints
    replicate: Ints
    estimator: Ints  # a position in `labels`
    labels: list[str]

    @classmethod
    def of(cls, table: pa.Table) -> "Runs":
        replicates = table["replicate"].to_numpy()
        estimators = table["estimator"].unify_dictionaries().combine_chunks()
        labels, codes = estimators.dictionary.to_pylist(), estimators.indices.to_numpy()
        changes = (replicates[1:] != replicates[:-1]) | (codes[1:] != codes[:-1])
        start = np.concatenate([[0], np.flatnonzero(changes) + 1])
        return cls(
            start, np.diff(start, append=len(table)), replicates[start], codes[start], labels
        )

    def by_estimator(self, chosen: np.ndarray | bool = True) -> dict[str, Replicates]:
        found = (self.replicate[(self.estimator == i) & chosen] for i in range(len(self.labels)))
        return {
            label: compact(np.sort(replicates))
            for label, replicates in zip(self.labels, found, strict=True)
            if len(replicates)
        }


class VanishedError(InputError):
    """Another run has merged a part since it was listed."""


class _Footer(NamedTuple):
    notes: dict[bytes, bytes]
    rows: int
    columns: list[str]
    has_errors: bool


@dataclass(eq=False)
class Part:
    path: Path
    content: bytes | None = None  # of one that is not yet a file of its own
    hash: str | None = None  # from its name
    outdated: ClassVar[bool] = False  # of an earlier format, so that a run writes it again

    @contextmanager
    def _reading(self) -> Iterator[pq.ParquetFile]:
        """Damage, found now or later, names the file."""
        try:
            with io.BytesIO(self.content) if self.content else self.path.open("rb") as file:
                if self.hash:  # once: the pages have checksums of their own for later reads
                    if not hashlib.file_digest(file, "sha256").hexdigest().startswith(self.hash):
                        raise ValueError("its hash is not the one in its name")
                    self.hash = None
                yield _open(file)
        except FileNotFoundError:
            raise VanishedError(f"{self.path}: a run is changing this study; try again") from None
        except PermissionError as error:
            raise InputError(f"{self.path}: {error.strerror}") from None
        except MemoryError:
            raise
        except (
            pa.ArrowException,
            OSError,
            LookupError,
            ValueError,
            TypeError,
            AttributeError,
        ) as error:
            raise damaged(self.path, " ".join(str(error).split())[:100]) from None

    @cached_property
    def _footer(self) -> _Footer:
        with self._reading() as file:
            metadata = file.metadata
            return _Footer(
                metadata.metadata or {}, metadata.num_rows, file.schema.names, _has_errors(metadata)
            )

    @property
    def notes(self) -> dict[bytes, bytes]:
        return self._footer.notes

    @cached_property
    def stamp(self) -> Stamp | None:
        note = self.notes.get(_STAMP)
        try:
            return None if note is None else Stamp(**json.loads(note))
        except (ValueError, TypeError):
            raise damaged(self.path, "it does not say what it holds") from None

    @property
    def libraries(self) -> str:
        """The LIBRARIES that computed it. Empty if that was release 0.2 or an earlier one."""
        return self.notes.get(_LIBRARIES, b"").decode()

    @property
    def rows(self) -> int:
        return self._footer.rows

    @property
    def columns(self) -> list[str]:
        return self._footer.columns

    def read(self, columns: Sequence[str] | None = None) -> pa.Table:
        """Text columns are dictionaries."""
        with self._reading() as file:
            return file.read(columns, use_threads=False)

    @cached_property
    def _contents(self) -> tuple[dict[str, Replicates], dict[str, int]]:
        runs = Runs.of(self.read(["replicate", "estimator"]))
        held = runs.by_estimator()
        widths = np.zeros(len(runs.labels), int)
        widths[runs.estimator] = runs.length
        if (widths[runs.estimator] != runs.length).any():
            raise InputError(f"{self.path}: rows are missing. {REMEDY}")
        return held, dict(zip(runs.labels, widths.tolist(), strict=True))

    @property
    def held(self) -> dict[str, Replicates]:
        """By estimator."""
        return self._contents[0]

    @property
    def widths(self) -> dict[str, int]:
        """The rows that each estimator has in one replicate."""
        return self._contents[1]

    @cached_property
    def failed(self) -> dict[str, Replicates]:
        """Those of `held` that have an error."""
        if not self._footer.has_errors:
            return {}
        runs = Runs.of(table := self.read(["replicate", "estimator", "error"]))
        return runs.by_estimator(table["error"].is_valid().to_numpy()[runs.start])


def damaged(path: Path, cause: str) -> InputError:
    return InputError(f"{path}: this part is damaged ({cause}). {REMEDY}")


def part_name(condition: int, first_replicate: int, content: bytes) -> str:
    """The numbers only sort the parts. The hash tells them apart, wherever they were written."""
    digest = hashlib.sha256(content).hexdigest()[:12]
    return f"part-{condition:05d}-{first_replicate:09d}-{digest}.parquet"


def hash_in(name: str) -> str | None:
    match = NAME.fullmatch(name)
    return match[2] if match else None


def list_parts(folder: Path) -> list[Path]:
    return [path for path in sorted(folder.glob("part-*")) if NAME.fullmatch(path.name)]


def encode(
    table: pa.Table, stamp: Stamp, estimators: Sequence[str], libraries: str = LIBRARIES
) -> bytes:
    """A part of these estimators' rows."""
    stamp = stamp._replace(estimators={label: stamp.estimators[label] for label in estimators})
    repetitive = [
        column.name
        for column in table.schema
        if column.name in _REPETITIVE or pa.types.is_dictionary(column.type)
    ]
    sink = io.BytesIO()
    with pq.ParquetWriter(
        sink,
        table.schema,
        use_dictionary=repetitive,
        compression={c: "snappy" if c in repetitive else "none" for c in table.column_names},
        write_statistics=["replicate", "error"],
        write_page_checksum=True,
        store_schema=False,  # so that readers see plain text, not categories
    ) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata({_STAMP: json.dumps(stamp._asdict()), _LIBRARIES: libraries})
    return sink.getvalue()


def text_column(texts: Sequence[Any], index: Ints) -> pa.Array:
    """A column of `texts[index]`, which is null where the index is negative."""
    positions = pa.array(index, pa.int32(), mask=index < 0)
    return pa.DictionaryArray.from_arrays(positions, pa.array(texts, pa.string()), safe=False)


def compact(replicates: Ints) -> Replicates:
    first, last = int(replicates[0]), int(replicates[-1])
    even = range(first, last + 1, max(1, (last - first) // max(1, len(replicates) - 1)))
    same = len(even) == len(replicates) and np.array_equal(indices(even), replicates)
    return even if same else replicates


def indices(replicates: Replicates) -> Ints:
    if isinstance(replicates, range):
        return np.arange(replicates.start, replicates.stop, replicates.step)
    return replicates


def _open(source: object) -> pq.ParquetFile:
    metadata = pq.read_metadata(source)
    columns = map(metadata.schema.column, range(metadata.num_columns))
    return pq.ParquetFile(
        source,
        metadata=metadata,
        read_dictionary=[column.name for column in columns if column.physical_type == "BYTE_ARRAY"],
        page_checksum_verification=True,
        # A thread that reads ahead can outlive Python with its buffers, which aborts the process.
        pre_buffer=False,
    )


def _has_errors(metadata: pq.FileMetaData) -> bool:
    column = metadata.schema.names.index("error")
    groups = (metadata.row_group(i) for i in range(metadata.num_row_groups))
    return any(group.column(column).statistics.null_count < group.num_rows for group in groups)
