"""The top-level keys of a config."""

import os
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from stdfsim.limits import MAX_ENTRIES, MAX_N, MAX_REPLICATES
from stdfsim.settings import Label, Number, Settings, Whole, listed

_NOT_IN_NAMES = '/\\:*?"<>|' if os.name == "nt" else "/\\"


def _folder_safe(name: str) -> str:
    if name.startswith(".") or name != name.strip() or any(c in name for c in _NOT_IN_NAMES):
        raise ValueError(
            f"{name!r} would not be one folder inside the results folder; leave out "
            f"{' '.join(_NOT_IN_NAMES)}, a leading dot and outer spaces"
        )
    if name.casefold() == "report":
        raise ValueError("'report' is the folder of `stdfsim report`; choose another name")
    if len(name.encode()) > 200:
        raise ValueError("is too long for a folder's name")
    return name


def _distinct(sizes: tuple[int, ...]) -> tuple[int, ...]:
    if len(set(sizes)) < len(sizes):
        raise ValueError("a sample size is listed twice")
    return sizes


Size = Annotated[Whole, Field(ge=2, le=MAX_N)]
Sizes = Annotated[
    tuple[Size, ...],
    Field(min_length=1, max_length=MAX_ENTRIES),
    BeforeValidator(listed, json_schema_input_type=Size | list[Size]),
    AfterValidator(_distinct),
]
Paths = Annotated[
    tuple[Annotated[str, Field(min_length=1)], ...],
    BeforeValidator(listed, json_schema_input_type=str | list[str]),
]


class Keys(Settings):
    """A stdfsim study."""

    name: Annotated[Label, AfterValidator(_folder_safe)] | None = Field(
        None, description="the study's folder in the results; default the file's stem"
    )
    description: str = Field("", max_length=2000, description="a sentence for the report")
    model: Any = Field(None, description="the model to sample from")
    models: Any = Field(None, description="several models")
    data: Any = Field(None, description="real data, in the place of a model")
    n: Sizes | None = Field(None, description="the sample size, or a list of them")
    replicates: Whole | None = Field(
        None, ge=1, le=MAX_REPLICATES, description="samples for each model and n; N means the same"
    )
    seed: Whole = Field(1, ge=0, description="fixes every sample")
    estimand: Any = Field(
        "stdf", description="what is estimated: a name, {parameter} or {function}"
    )
    estimators: Any = Field("ring_agg", description="names, or mappings with settings")
    metrics: Any = Field(None, description="default: point, and l1 for L where d = 2")
    timeout: Number | None = Field(None, gt=0, description="seconds for one call of your own code")
    watch: Paths = Field((), description="files or folders that your own code reads")
