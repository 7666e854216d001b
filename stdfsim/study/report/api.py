"""`stdfsim.write_report`."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path

from stdfsim.errors import InputError
from stdfsim.study.report.refresh import refresh


def write_report(
    results: str | os.PathLike[str] = "results",
    out: str | os.PathLike[str] | None = None,
    *,
    format: str | Sequence[str] = "png",
) -> Path:
    """Do as `stdfsim report` does, and return the path of index.html.

    `results` is the folder of all studies, or of one. `out` is by default its `report`. `format`
    is any of png, pdf and svg. What the command would tell is a warning. A damaged study raises
    InputError, once the rest is written.
    """
    written = refresh(Path(results), None if out is None else Path(out), format)
    for text in written.notices(Path(results)):
        warnings.warn(text, stacklevel=2)
    if written.damaged:
        raise InputError("\n".join(written.damaged))
    return written.page
