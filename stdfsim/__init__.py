"""Simulation studies and estimation of the stable tail dependence function."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from stdfsim.errors import DataWarning, InputError, RunError

if TYPE_CHECKING:
    from stdfsim.analysis.api import fit
    from stdfsim.analysis.fit import Fit
    from stdfsim.data.api import read
    from stdfsim.inference.api import confidence_interval, estimate, joint_probability
    from stdfsim.models import make_model
    from stdfsim.study.report.api import write_report
    from stdfsim.study.runner.api import run
    from stdfsim.study.summaries.api import summary

__version__ = "0.3.0"
__all__ = [
    "DataWarning",
    "Fit",
    "InputError",
    "RunError",
    "confidence_interval",
    "estimate",
    "fit",
    "joint_probability",
    "make_model",
    "read",
    "run",
    "summary",
    "write_report",
]

# Imported on first use, so that `stdfsim --help` loads no numerical library.
_HOMES = {
    "Fit": "stdfsim.analysis.fit",
    "confidence_interval": "stdfsim.inference.api",
    "estimate": "stdfsim.inference.api",
    "fit": "stdfsim.analysis.api",
    "joint_probability": "stdfsim.inference.api",
    "make_model": "stdfsim.models",
    "read": "stdfsim.data.api",
    "run": "stdfsim.study.runner.api",
    "summary": "stdfsim.study.summaries.api",
    "write_report": "stdfsim.study.report.api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'stdfsim' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
