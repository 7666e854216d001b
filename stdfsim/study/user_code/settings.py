"""The settings of users' code, from YAML's text to what the function expects."""

import inspect
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from stdfsim.settings import Quoted, parse_number
from stdfsim.study.identity import canonical


def signature_of(function: Callable[..., Any]) -> inspect.Signature | None:
    with suppress(ValueError, TypeError):  # a compiled function need not tell
        return inspect.signature(function)
    return None


def default_of(function: Callable[..., Any], name: str) -> Any:
    """Of a parameter, or None."""
    signature = signature_of(function)
    parameter = signature.parameters.get(name) if signature else None
    return None if parameter is None or parameter.default is parameter.empty else parameter.default


def typed(settings: dict[str, Any], function: Callable[..., Any]) -> dict[str, Any]:
    """Numbers, true and false are no longer text, unless quoted for a parameter that takes text."""
    texts = _text_parameters(function)
    return {key: _typed(value, key in texts) for key, value in settings.items()}


def doubts(settings: dict[str, Any], function: Callable[..., Any]) -> Iterator[str]:
    """Of words that older YAML reads as false."""
    texts = _text_parameters(function)
    for key, value in settings.items():
        if key not in texts and type(value) is str and value.casefold() in ("no", "off"):
            yield (
                f'`{key}: {value}` reaches the function as the text "{value}", which Python takes '
                "as true. Write false, or put it in quotes if the text is meant."
            )


def _text_parameters(function: Callable[..., Any]) -> set[str]:
    """Those annotated with str, also in a union or a list, as a type or in quotes."""
    signature = signature_of(function)
    return {
        name
        for name, parameter in (signature.parameters if signature else {}).items()
        if re.search(r"(?<!dict\[)\bstr\b", str(parameter.annotation))
    }


def _typed(value: Any, takes_text: bool) -> Any:
    if isinstance(value, dict):
        return {str(key): _typed(item, takes_text) for key, item in value.items()}
    if isinstance(value, list):
        return [_typed(item, takes_text) for item in value]
    if not isinstance(value, str):
        return value
    if not (takes_text and isinstance(value, Quoted)):
        if value.casefold() in ("true", "false"):
            return value.casefold() == "true"
        with suppress(ValueError):
            return canonical(parse_number(value))
    return str(value)
