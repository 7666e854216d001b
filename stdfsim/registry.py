"""Models, estimators and metrics by name."""

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, Generic, TypeVar

from pydantic_core import core_schema

from stdfsim.errors import suggest
from stdfsim.settings import Problem, Settings, SettingsError, shown, validate


class Component(Settings):
    """Something that a config names. Its fields are its settings.

    The first line of its docstring and the fields' descriptions are what `stdfsim list` and the
    JSON Schema show.
    """

    name: ClassVar[str]

    @classmethod
    def headline(cls) -> str:
        return (cls.__doc__ or "").partition("\n")[0]

    def spec(self, defaults: bool = True) -> dict[str, Any]:
        """The config entry that builds it again, with or without the settings left at default."""
        return {"name": self.name, **self.model_dump(mode="json", exclude_defaults=not defaults)}

    def definition(self) -> dict[str, Any]:
        """All that its results depend on. A store keeps rows for as long as this stays the same.

        Settings at their default are left out, so that a component may gain one. Overrides add
        what no setting shows, such as the version of some weights or the digest of a table.
        """
        return self.spec(defaults=False)


C = TypeVar("C", bound=Component)
Class = TypeVar("Class", bound=type)


class Registry(Generic[C]):
    """The components of one kind. `Annotated[Model, MODELS]` makes a setting that holds one."""

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self._classes: dict[str, type[C]] = {}

    def __iter__(self) -> Iterator[type[C]]:
        return iter(self._classes.values())

    def register(self, cls: Class) -> Class:
        self._classes[cls.name] = cls  # type: ignore[attr-defined]
        return cls

    def find(self, name: object) -> type[C]:
        found = self._classes.get(str(name).strip().casefold())
        if found is None:
            cause = f"unknown {self.kind} {shown(name)}; {suggest(str(name), self._classes)}"
            raise SettingsError([Problem((), cause)])
        return found

    def build(self, entry: object) -> C:
        """From a name, or from a mapping of `name` and settings."""
        if not isinstance(entry, Mapping):
            return validate(self.find(entry), {})
        settings = dict(entry)
        if "name" not in settings:
            raise SettingsError([Problem((), f"this {self.kind} needs a 'name'")])
        return validate(self.find(settings.pop("name")), settings)

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        def dump(component: C, info: core_schema.SerializationInfo) -> dict[str, Any]:
            return component.spec(defaults=not info.exclude_defaults)

        return core_schema.no_info_plain_validator_function(
            lambda entry: entry if isinstance(entry, Component) else self.build(entry),
            serialization=core_schema.plain_serializer_function_ser_schema(dump, info_arg=True),
        )

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return {"type": ["string", "object"], "x-component": self.kind}
