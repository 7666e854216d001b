"""Settings in one spelling, and the digest by which a stored study knows them again."""

import hashlib
import json
from typing import Any


def canonical(value: Any) -> Any:
    """JSON values with 4.0 written as 4."""
    if isinstance(value, dict):
        return {key: canonical(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [canonical(item) for item in value]
    whole = isinstance(value, float) and value.is_integer() and abs(value) < 2**53
    return int(value) if whole else value


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(canonical(value), sort_keys=True).encode()).hexdigest()
