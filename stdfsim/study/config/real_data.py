"""The key `data:`, which puts real observations in the place of a model."""

from pathlib import Path
from typing import Any, NamedTuple, Self

from pydantic import Field, model_validator

from stdfsim.arrays import Floats
from stdfsim.data.record import read_record
from stdfsim.data.series.options import RecordOptions
from stdfsim.data.sources import check_source
from stdfsim.data.tables.table import Table
from stdfsim.settings import Label, validate
from stdfsim.spelling import as_key, spelt
from stdfsim.study.config.keys import Keys
from stdfsim.study.config.problems import Problems

# A stored study's config holds these even at their default, and no other key at its default.
_ALWAYS_STORED = {"file", "dataset", "label", "columns", "sheet", "na", "lower", "decimal"}


class Observed(RecordOptions):
    """Real data, read as `stdfsim estimate` reads it."""

    file: str | tuple[str, ...] | None = Field(
        None, description="a table, relative to the config's folder, or several to join"
    )
    dataset: str | None = Field(None, description="an R data set, as package/name")
    label: Label | None = Field(None, description="the model column; default the data's name")

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        with spelt(as_key):
            check_source(bool(self.file), self.dataset, self)
        return self

    @property
    def files(self) -> tuple[str, ...]:
        return (self.file,) if isinstance(self.file, str) else self.file or ()

    def read(self, folder: Path, as_series: bool = True) -> Table:
        paths = [folder.absolute() / file if file == "-" else folder / file for file in self.files]
        # A stored study holds the digest of its rows in the file's order.
        with spelt(as_key):
            return read_record(paths, self.dataset, self, reorder=False, as_series=as_series).table


class Observations(NamedTuple):
    label: str
    source: str
    spec: dict[str, Any]
    values: Floats
    notices: tuple[str, ...]


def read_observed(keys: Keys, folder: Path, problems: Problems) -> Observations | None:
    """The data, or None if `problems` has gained the reason why not."""
    if keys.n:
        problems.add(("n",), "real data has its own number of rows; leave n out")
    if keys.replicates not in (None, 1):
        problems.add(("replicates",), "real data is one sample; leave replicates out")
    with problems.at("data"):
        given = keys.data if isinstance(keys.data, dict) else {"file": keys.data}
        return _observations(validate(Observed, given), folder)
    return None


def _observations(settings: Observed, folder: Path) -> Observations:
    table = settings.read(folder)
    sources = settings.files or (str(settings.dataset),)
    source = " and ".join(sources)
    label = settings.label or "+".join(Path(each).stem for each in sources)
    spec = settings.model_dump(include=_ALWAYS_STORED) | settings.model_dump(exclude_defaults=True)
    spec |= {"label": label, "columns": table.columns}
    return Observations(label, source, spec, table.values, table.notices)
