"""A digest of the source code that a function can reach.

Comments, docstrings and layout play no part. Nor does a definition that nothing refers to, so a
second estimator can join the first one's file. In doubt, code counts.
"""

import ast
import hashlib
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

# With one of these, code can reach a definition without spelling its name.
_REFLECTION = {
    *("globals", "locals", "vars", "eval", "exec", "getattr", "attrgetter", "methodcaller"),
    *("getmembers", "modules", "import_module", "__import__", "__dict__", "__globals__"),
}
# Decorators that do not enter a function in some table.
_PLAIN_DECORATORS = {"cache", "lru_cache", "jit", "njit", "vectorize", "dataclass"}
_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)


class _Statement(NamedTuple):
    file: str
    node: ast.AST
    binds: str | None  # None unless all that it does is to bind this name


def source_digests(files: Mapping[str, bytes], start: str | None) -> dict[str, str]:
    """One for each file that has code within reach of the name `start`, or of any name."""
    statements = [s for file, text in files.items() for s in _statements(file, text)]
    used = {start}
    reached: set[int] = set()
    while True:
        everything = start is None or bool(used & _REFLECTION)
        found = {
            position
            for position, statement in enumerate(statements)
            if everything or statement.binds is None or statement.binds in used
        }
        if found == reached:
            break
        used.update(word for i in found - reached for word in _words(statements[i].node))
        reached = found
    shapes: dict[str, list[Any]] = {}
    for file, node, _ in (statements[position] for position in sorted(reached)):
        shapes.setdefault(file, []).append(_shape(node))
    return {
        file: hashlib.sha256(ascii(shapes[file]).encode()).hexdigest()[:16]
        for file in sorted(shapes)
    }


def _statements(file: str, text: bytes) -> Iterator[_Statement]:
    try:
        body = ast.parse(text).body
    except (SyntaxError, ValueError):
        body = [ast.Expr(ast.Constant(text))]
    for node in body:
        if isinstance(node, ast.Import | ast.ImportFrom):
            # One for each name, so that a line may gain another.
            origin = ast.Constant(f"{getattr(node, 'level', '')} {getattr(node, 'module', '')}")
            for alias in node.names:
                name = alias.asname or alias.name.partition(".")[0]
                yield _Statement(file, ast.Tuple([origin, alias]), None if name == "*" else name)  # type: ignore[list-item]
        elif not _is_idle(node):
            yield _Statement(file, node, _only_binds(node))


def _is_idle(node: object) -> bool:
    """A docstring, or what runs only when the file is a script."""
    if isinstance(node, ast.If) and not node.orelse:
        return ast.unparse(node.test) == "__name__ == '__main__'"
    return isinstance(node, ast.Expr) and isinstance(getattr(node.value, "value", None), str)


def _only_binds(node: ast.stmt) -> str | None:
    if isinstance(node, _DEFINITIONS):
        decorators = (
            ast.unparse(d).partition("(")[0].rpartition(".")[2] for d in node.decorator_list
        )
        if isinstance(node, ast.ClassDef):
            acts = bool(node.bases or node.keywords) or not all(
                isinstance(inner, ast.FunctionDef) or not _calls(inner) for inner in node.body
            )
        else:
            acts = _calls(node.args)
        name = None if acts or set(decorators) - _PLAIN_DECORATORS else node.name
    elif isinstance(node, ast.Assign) and len(node.targets) == 1 and not _calls(node.value):
        name = getattr(node.targets[0], "id", None)
    else:
        name = None
    return None if name and name.startswith("__") else name


def _calls(node: ast.AST) -> bool:
    return any(isinstance(inner, ast.Call | ast.NamedExpr) for inner in ast.walk(node))


def _words(node: object) -> Iterator[str]:
    if isinstance(node, str):
        yield from node.split(".")
    elif isinstance(node, ast.AST | list) and not _is_idle(node):
        for inner in node if isinstance(node, list) else dict(ast.iter_fields(node)).values():
            yield from _words(inner)


def _shape(node: object) -> Any:
    """Unlike `ast.dump`, the same in every version of Python, which add fields that are empty."""
    if isinstance(node, list):
        return [_shape(inner) for inner in node if not _is_idle(inner)]
    if not isinstance(node, ast.AST):
        return node
    fields = ((key, value) for key, value in ast.iter_fields(node) if key not in ("ctx", "kind"))
    return type(node).__name__, [(k, _shape(v)) for k, v in fields if v is not None and v != []]
