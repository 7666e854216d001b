"""Tables and paragraphs one after another, as plain text or as HTML."""

from collections.abc import Iterable, Iterator
from html import escape

from stdfsim.output.escaping import terminal_text
from stdfsim.output.text_table import TextTable, aligned


def as_text(parts: Iterable[TextTable | str]) -> str:
    return "\n\n".join("\n".join(_lines(part)) for part in parts)


def _lines(part: TextTable | str) -> Iterator[str]:
    if isinstance(part, str):
        yield from map(terminal_text, part.split("\n"))
        return
    yield from [terminal_text(part.title)] * bool(part.title)
    rows = [part.header, *part.rows] if part.header else part.rows
    yield from ("   ".join(row).rstrip() for row in aligned(rows))
    yield from _lines(part.note) if part.note else ()


def as_html(parts: Iterable[TextTable | str]) -> str:
    # The classes keep a notebook's MathJax from the dollar signs in users' names.
    body = "\n".join(map(_html, parts))
    return f'<div class="stdfsim tex2jax_ignore mathjax_ignore">\n{body}\n</div>'


def _html(part: TextTable | str) -> str:
    if isinstance(part, str):
        return f"<p>{'<br>'.join(map(_escaped, part.splitlines()))}</p>" * bool(part)
    rows = [("th", part.header)] * bool(part.header) + [("td", row) for row in part.rows]
    lines = (
        "".join(f'<{tag} style="text-align: left">{_escaped(cell)}</{tag}>' for cell in row)
        for tag, row in rows
    )
    table = "".join(f"<tr>{line}</tr>\n" for line in lines)
    title = f"<p><b>{_escaped(part.title)}</b></p>" * bool(part.title)
    return f"{title}<table>\n{table}</table>{_html(part.note)}"


def _escaped(text: str) -> str:
    return escape(terminal_text(text))
