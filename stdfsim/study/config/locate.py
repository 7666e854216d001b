"""What CONFIG on the command line refers to: a file, a folder of them, or a bundled study."""

import os
from pathlib import Path

from stdfsim.errors import InputError, suggest

_SUFFIXES = (".yaml", ".yml")
_PACKAGE = Path(__file__).parents[2]
STARTER = Path(__file__).with_name("starter.yaml")


def bundled_folder() -> Path:
    """Inside the package when it came from a wheel, beside it in a checkout."""
    inside = _PACKAGE / "configs"
    return inside if inside.is_dir() else _PACKAGE.parent / "configs"


def bundled_studies() -> dict[str, Path]:
    folder = bundled_folder()
    files = [*sorted(folder.glob("*.yaml")), *sorted(folder.glob("*/*.yaml"))]
    return {file.stem: file for file in files}


def paper_studies() -> dict[str, Path]:
    return {file.stem: file for file in sorted(bundled_folder().glob("*.yaml"))}


def find_configs(reference: str) -> list[tuple[Path, str]]:
    """Each config's path, and the way to name it in a command."""
    path, bundled = Path(reference), bundled_studies()
    if os.path.isdir(path):  # noqa: PTH112 (never raises, whatever the name)
        files = [f for f in sorted(path.iterdir()) if f.suffix.lower() in _SUFFIXES and f.is_file()]
        if found := [(file, str(file)) for file in files if not file.name.startswith(".")]:
            return found
        cause = "the folder holds no .yaml file"
    elif os.path.exists(path):  # noqa: PTH110
        return [(path, reference)]
    elif os.path.isfile(f"{reference}.yaml") and reference not in bundled:  # noqa: PTH113
        cause = f"no such file; did you mean '{reference}.yaml'?"
    elif path.suffix or len(path.parts) > 1:
        cause = "no such file"
    else:
        cause = f"no such file or bundled study; {suggest(reference, [*bundled, 'paper'])}"
    if reference in bundled:
        return [(bundled[reference], reference)]
    if reference == "paper":
        return [(file, name) for name, file in paper_studies().items()]
    raise InputError(f"{reference}: {cause}")
