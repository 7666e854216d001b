"""`stdfsim list`, `init` and `schema`: what a config may hold."""

import json
import shlex
from pathlib import Path
from typing import Annotated

import typer

from stdfsim.errors import InputError
from stdfsim.output.notices import notice


def list_() -> None:
    """List the models, estimators, metrics and estimands, their settings, and the bundled studies.

    Example: stdfsim list
    """
    from stdfsim.study.config.locate import bundled_studies
    from stdfsim.study.config.schema import REGISTRIES
    from stdfsim.study.config.yaml_document import Document
    from stdfsim.study.estimands import ESTIMANDS

    for registry in (*REGISTRIES, ESTIMANDS):
        print(f"{registry.kind.capitalize()}s")
        for component in registry:
            print(f"  {component.name}: {component.headline()}")
            for key, field in zip(
                component.setting_names(), component.model_fields.values(), strict=True
            ):
                default = json.dumps(field.default, default=str).strip('"')
                given = " (required)" if field.is_required() else f" = {default}"
                print(f"      {key + given.removesuffix(' = null'):<24} {field.description}")
        print()
    print("Bundled studies (`paper` names all that the paper's figures and claims need)")
    for name, path in bundled_studies().items():
        print(f"  {name}: {Document(path).values.get('description', '')}")


def init(
    name: Annotated[str, typer.Argument(help="The config to write, as NAME.yaml.")] = "study",
) -> None:
    """Write a commented config to start from.

    Example: stdfsim init floods
    """
    from stdfsim.settings import validate
    from stdfsim.study.config.keys import Keys
    from stdfsim.study.config.locate import STARTER

    path = Path(name if name.lower().endswith((".yaml", ".yml")) else f"{name}.yaml")
    validate(Keys, {"name": path.stem})
    try:
        with path.open("xb") as file:
            file.write(STARTER.read_bytes())
    except FileExistsError:
        raise InputError(f"{path}: the file exists already; choose another name") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    notice(f"Wrote {path}. Edit it, then: stdfsim run {shlex.quote(str(path))}")


def schema() -> None:
    """Print the JSON Schema of configs, with which editors complete and check them.

    Example: stdfsim schema > stdfsim.schema.json
    """
    from stdfsim.study.config.schema import config_schema

    print(json.dumps(config_schema(), indent=1, ensure_ascii=False))
