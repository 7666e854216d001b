"""A YAML file as plain values, with the line of each.

Values are built from the parser's events, which bounds nesting and aliases before they cost
anything. Every scalar but null stays text, and the setting that receives it decides what it is.
So the label `1.10` is not the number 1.1, and `"1000"`, `1e3` and `1_000` are all one n.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import YAMLError

from stdfsim.data.tables.encoding import decode
from stdfsim.errors import InputError, first_lines
from stdfsim.limits import MAX_CONFIG_BYTES, MAX_CONFIG_DEPTH, MAX_CONFIG_VALUES
from stdfsim.settings import Place, Problem, Quoted, shown

_NULLS = ("", "~", "null", "Null", "NULL")
_TAGS = [f"tag:yaml.org,2002:{tag}" for tag in ("str", "int", "float", "bool", "seq", "map")]
_TAB = "a tab; YAML needs spaces"


@dataclass
class _Node:
    line: int
    content: "str | list[_Node] | dict[str, _Node] | None"
    size: int = 1
    depth: int = 0

    def plain(self) -> Any:
        if isinstance(self.content, dict):
            return {key: node.plain() for key, node in self.content.items()}
        if isinstance(self.content, list):
            return [node.plain() for node in self.content]
        return self.content


@dataclass
class Document:
    path: Path
    # Faults, by line, that did not stop the reading.
    faults: list[tuple[int, str]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._anchors: dict[str, _Node] = {}
        self._count = 0
        # Said once if the file does not mark its encoding and a value depends on it.
        self.doubt: str | None = None
        self._root = self._parse(self._text())
        self.values: dict[str, Any] = self._root.plain()

    def error(self, problems: Iterable[Problem] = ()) -> InputError:
        """One error that lists the faults and these problems, each with its file and line."""
        found = [*self.faults, *((self._line(p.place), str(p)) for p in problems)]
        lines = [f"{self.path}, line {line}: {cause}" for line, cause in sorted(set(found))]
        return InputError(first_lines(lines))

    def locate(self, place: Place) -> str:
        return f"{self.path}, line {self._line(place)}"

    def _line(self, place: Place) -> int:
        node = self._root
        for step in place:
            try:
                child = node.content[step]  # type: ignore[index]
            except (LookupError, TypeError):
                continue  # a default, or a single entry that stands for a list of one
            node = child if isinstance(child, _Node) else node
        return node.line

    def _fatal(self, line: int, cause: str) -> InputError:
        self.faults.append((line, cause))
        return self.error()

    def _text(self) -> str:
        try:
            with self.path.open("rb") as file:
                raw = file.read(MAX_CONFIG_BYTES + 1)
        except OSError as error:
            raise InputError(f"{self.path}: {error.strerror}") from None
        if len(raw) > MAX_CONFIG_BYTES:
            raise InputError(f"{self.path}: a config is limited to 1 MB")
        text = decode(raw, str(self.path))
        self._code_page = text.encode("cp1252", "replace") == raw
        lines = re.split(r"\r\n?|\n", text.replace("\xa0", " "))
        for number, line in enumerate(lines, 1):
            if re.match(r" *\t\s*[^\s#]", line):
                self.faults.append((number, _TAB))
        # Read on, to find the other errors too. A tab after the indent is as good as a space.
        return "\n".join(line.replace("\t", "  ") for line in lines)

    def _parse(self, text: str) -> _Node:
        root = None
        try:
            stream = iter(YAML(typ="base", pure=True).parse(text))
            for event in stream:
                if isinstance(event, events.NodeEvent):
                    node = self._node(event, stream, 0)
                    if root and node.content is not None:
                        raise self._fatal(node.line, "a second document; a config holds one study")
                    root = root or (node if node.content is not None else None)
        except (YAMLError, AssertionError) as error:  # the latter for an unknown %YAML version
            if any(cause == _TAB for _, cause in self.faults):
                raise self.error() from None
            raise self._fatal(*_syntax_fault(error, text)) from None
        if root is None:
            raise self._fatal(1, "the file is empty; `stdfsim init` writes a config to start from")
        if not isinstance(root.content, dict):
            raise self._fatal(root.line, "a config should be a mapping, with lines like `n: 1000`")
        return root

    def _node(self, event: Any, stream: Iterator[Any], depth: int) -> _Node:
        line, before = event.start_mark.line + 1, self._count
        alias = isinstance(event, events.AliasEvent)
        if alias and event.anchor not in self._anchors:
            raise self._fatal(line, f"the alias *{event.anchor} has no finished anchor above it")
        node = _Node(**vars(self._anchors[event.anchor])) if alias else _Node(line, None)
        self._count += node.size
        if self._count > MAX_CONFIG_VALUES:
            raise self._fatal(line, f"past the limit of {MAX_CONFIG_VALUES:,} values, with aliases")
        if depth + node.depth > MAX_CONFIG_DEPTH:
            raise self._fatal(line, f"nested past the limit of {MAX_CONFIG_DEPTH} levels")
        if alias:
            return node
        if event.tag is not None and event.tag not in _TAGS:
            self.faults.append((line, f"the tag {event.tag} is not supported"))
        if isinstance(event, events.ScalarEvent):
            plain = None if event.value in _NULLS else event.value
            node.content = Quoted(event.value) if event.style else plain
            if self._code_page and not event.value.isascii() and not self.doubt:
                self.doubt = (
                    f"{self.path}, line {line}: the file is not UTF-8, so this was read as "
                    f"Windows-1252: {shown(event.value)}. If that is wrong, save it as UTF-8."
                )
        else:
            children = []
            while not isinstance(child := next(stream), events.CollectionEndEvent):
                children.append(self._node(child, stream, depth + 1))
            mapping = isinstance(event, events.MappingStartEvent)
            node.content = self._mapping(children) if mapping else children
            node.depth = 1 + max((child.depth for child in children), default=0)
        node.size = self._count - before
        if event.anchor:
            self._anchors[event.anchor] = node
        return node

    def _mapping(self, children: list[_Node]) -> dict[str, _Node]:
        own: dict[str, _Node] = {}
        merged: dict[str, _Node] = {}
        for key, value in zip(children[::2], children[1::2], strict=True):
            if not isinstance(key.content, str):
                self.faults.append((key.line, "a key should be a word"))
            elif key.content == "<<":
                for source in value.content if isinstance(value.content, list) else [value]:
                    if isinstance(source.content, dict):
                        merged = source.content | merged
                    else:
                        self.faults.append((key.line, "<<: should be a mapping or a list of them"))
            elif key.content in own:
                first = own[key.content].line
                self.faults.append((key.line, f"{key.content}: given twice, first on line {first}"))
            else:
                own[str(key.content)] = _Node(key.line, value.content)
        return merged | own


def _syntax_fault(error: Exception, text: str) -> tuple[int, str]:
    if mark := getattr(error, "problem_mark", None):
        cause = f"not valid YAML: {error.problem}"  # type: ignore[attr-defined]
        start = getattr(error, "context_mark", None)
        if start and start.line != mark.line:
            cause += f", {error.context} from line {start.line + 1}"  # type: ignore[attr-defined]
        return mark.line + 1, cause
    line = text.count("\n", 0, getattr(error, "position", 0)) + 1
    return line, f"not valid YAML: {str(error).splitlines()[0]}"
