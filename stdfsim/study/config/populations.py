"""The model `population`, whose table is read as `data:` is."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from stdfsim.models import Model
from stdfsim.models.population import Population
from stdfsim.settings import validate
from stdfsim.study.config.real_data import Observed


def read_population(settings: dict[str, Any], folder: Path, notify: Callable[[str], None]) -> Model:
    """From an entry's settings, with or without its `name` and `label`."""
    given = {key: value for key, value in settings.items() if key not in ("name", "label")}
    options = validate(Observed, given)
    table = options.read(folder, as_series=False)
    for notice in table.notices:
        notify(f"{options.file or options.dataset}: {notice}")
    written = options.model_dump(mode="json", exclude_defaults=True)
    return Population.of(table.values, **written | {"columns": table.columns})
