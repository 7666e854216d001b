"""Finds the stored studies in a folder of results."""

from pathlib import Path


def study_folders(results: Path) -> list[Path]:
    """The studies in a folder, or the one that it is. One that lost its manifest counts too."""
    if (results / "manifest.json").is_file():
        return [results.resolve()]
    found = {path.parent for path in results.glob("*/manifest.json")}
    return sorted(found | {path.parents[1] for path in results.glob("*/*/part-*.parquet")})
