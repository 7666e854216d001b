"""The key `data:`, which puts real observations in the place of a model."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from stdfsim.arrays import Floats
from stdfsim.config.entries import Problems
from stdfsim.config.keys import Keys
from stdfsim.errors import InputError, MissingExtraError
from stdfsim.settings import ANY_CASE, Label, Settings, listed, validate

if TYPE_CHECKING:
    from stdfsim.tables.reader import Table

Words = Annotated[tuple[str, ...], BeforeValidator(listed, json_schema_input_type=list | str)]


class Observed(Settings):
    """Real data, read as `stdfsim estimate` reads it."""

    file: str | None = Field(None, description="a table, relative to the config's folder")
    dataset: str | None = Field(None, description="an R data set, as package/name")
    label: Label | None = Field(None, description="the model column; default the data's name")
    columns: Words = Field((), description="the columns to use; default all numeric ones")
    sheet: str | None = Field(None, description="the sheet of a workbook")
    na: Words = Field((), description="further codes for a missing value")
    lower: Words = Field((), description="columns whose lower tail is of interest")
    decimal: Annotated[Literal["point", "comma", ".", ","], ANY_CASE] | None = Field(
        None, description="the decimal mark, if the file leaves it open"
    )

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if bool(self.file) == bool(self.dataset):
            raise ValueError("give either file or dataset")
        if self.dataset and (self.sheet or self.decimal):
            raise ValueError("sheet and decimal are for a file, not for a dataset")
        return self

    def read(self, folder: Path) -> "Table":
        from stdfsim.tables.reader import read_dataset, read_table

        columns = self.columns or None
        if self.dataset:
            return read_dataset(self.dataset, columns=columns, na=self.na, lower=self.lower)
        return read_table(
            folder.absolute() / self.file if self.file == "-" else folder / str(self.file),
            columns=columns,
            sheet=self.sheet,
            na=self.na,
            lower=self.lower,
            decimal=self.decimal,
        )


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
    settings = None
    with problems.at("data"):
        given = keys.data if isinstance(keys.data, dict) else {"file": keys.data}
        settings = validate(Observed, given)
    if settings is None:
        return None
    try:
        table = settings.read(folder)
    except InputError as error:
        if isinstance(error, MissingExtraError) and not problems:
            raise
        problems.add(("data",), str(error))
        return None
    source = str(settings.file or settings.dataset)
    label = settings.label or Path(source).stem
    spec = settings.model_dump() | {"label": label, "columns": table.columns}
    return Observations(label, source, spec, table.values, table.notices)
