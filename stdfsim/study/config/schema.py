"""The JSON Schema of configs, generated from the classes that check them."""

from typing import Any

from stdfsim.estimators import ESTIMATORS
from stdfsim.models import MODELS
from stdfsim.registry import Component, Registry
from stdfsim.settings import NUMBER_PATTERN
from stdfsim.study.config.keys import Keys
from stdfsim.study.config.real_data import Observed
from stdfsim.study.config.sweeps import Steps, form_of
from stdfsim.study.estimands import ESTIMANDS, Parameter
from stdfsim.study.metrics import METRICS

REGISTRIES: tuple[Registry[Any], ...] = (MODELS, ESTIMATORS, METRICS)

# Pydantic leaves a bound in its own spelling where a validator of ours stands before it.
_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}
_LABEL = {"type": ["string", "number"], "description": "its name in the results"}
_SWEEP = {"$ref": "#/definitions/sweep"}
_FUNCTION = {
    "type": "object",
    "description": "Your own code. The other keys are passed on as settings.",
    "properties": {
        "function": {"type": "string", "pattern": ".:."},
        "label": _LABEL,
        "version": {"description": "stands in for the digest of its code"},
        "better": {"description": "of a metric: lower (default), higher, zero or none"},
    },
    "required": ["function"],
}


def config_schema() -> dict[str, Any]:
    schema = _adapted(Keys.model_json_schema())
    keys = schema["properties"]
    for key in ("model", "models", "estimators", "metrics"):
        entry = {"$ref": f"#/definitions/{key.removesuffix('s')}"}
        keys[key]["anyOf"] = [entry, {"type": "array", "items": entry, "minItems": 1}]
    keys["data"]["anyOf"] = [{"type": "string"}, _adapted(Observed.model_json_schema())]
    parameter = _adapted(Parameter.model_json_schema())
    names = [estimand.name for estimand in ESTIMANDS if not estimand.model_fields]
    keys["estimand"]["anyOf"] = [{"enum": names}, parameter, _FUNCTION]
    keys["N"] = keys["replicates"]
    keys["n"]["anyOf"].append(_SWEEP)
    values = {"anyOf": [{"type": "array", "minItems": 1}, _adapted(Steps.model_json_schema())]}
    definitions: dict[str, Any] = {
        "typed_number": {"type": "string", "pattern": NUMBER_PATTERN},
        "sweep": {
            "type": "object",
            "description": "One entry for each of these values.",
            "properties": {"sweep": values},
            "required": ["sweep"],
            "additionalProperties": False,
        },
    }
    for registry in REGISTRIES:
        names = [
            c.name for c in registry if not any(f.is_required() for f in c.model_fields.values())
        ]
        forms = [{"enum": names}, *map(_entry, registry)]
        definitions[registry.kind] = {"anyOf": [*forms, _FUNCTION]}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        **schema,
        "oneOf": [{"required": keys} for keys in (["model", "n"], ["models", "n"], ["data"])],
        "definitions": definitions,
    }


def _entry(component: type[Component]) -> dict[str, Any]:
    schema = _adapted(component.model_json_schema())
    name = {"const": component.name, "description": component.headline()}
    settings = {key: _or_swept(component, key, one) for key, one in schema["properties"].items()}
    if component.name == "population":  # it reads its table as `data` does
        settings = _adapted(Observed.model_json_schema())["properties"] | settings
    return schema | {
        "properties": {"name": name, "label": _LABEL, **settings},
        "required": ["name", *schema.get("required", ())],
    }


def _or_swept(component: type[Component], key: str, schema: dict[str, Any]) -> dict[str, Any]:
    notes = _notes(schema)
    one = {word: value for word, value in schema.items() if word not in notes}
    listed = [{"type": "array", "items": one, "minItems": 1}] * (form_of(component, key) != "list")
    return notes | {"anyOf": [one, *listed, _SWEEP]}


def _notes(schema: dict[str, Any]) -> dict[str, Any]:
    return {key: schema[key] for key in ("description", "default") if key in schema}


def _adapted(schema: Any) -> Any:
    """Without pydantic's titles, and with numbers that may be typed as text, such as 1/3."""
    if isinstance(schema, list):
        return [_adapted(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    schema = {_BOUNDS.get(key, key): _adapted(v) for key, v in schema.items() if key != "title"}
    notes = _notes(schema)
    if kind := schema.get("x-component"):
        return notes | {"allOf": [{"$ref": f"#/definitions/{kind}"}]}
    if schema.get("type") in ("number", "integer"):
        number = {key: value for key, value in schema.items() if key not in notes}
        return notes | {"anyOf": [number, {"$ref": "#/definitions/typed_number"}]}
    return schema
