"""index.html and claims.md."""

import io
import re
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
from markupsafe import Markup, escape
from ruamel.yaml import YAML

from stdfsim.output.text_table import TextTable
from stdfsim.study.report.cache_index import writing
from stdfsim.study.report.paper.claims import Finding
from stdfsim.study.report.paper.verdicts import CLEAR, FEWEST_REPLICATES, Verdict


class Picture(NamedTuple):
    title: str
    caption: str
    files: list[str]  # none if there are no results to draw

    @property
    def image(self) -> str | None:
        """A file that a browser can show in a page."""
        return next((file for file in self.files if not file.endswith(".pdf")), None)


class StudySection(NamedTuple):
    name: str
    config: dict[str, Any]
    unfinished: str | None
    thinned: bool  # whether some plots show a long sweep by a few of its entries
    pictures: list[Picture]
    rankings: list[TextTable]
    wide: list[TextTable]
    summaries: list[TextTable]


class Contents(NamedTuple):
    figures: list[Picture]
    findings: list[Finding]
    readings: TextTable | None
    studies: list[StudySection]
    damaged: dict[str, str]
    # The paper's studies that were not run, and those whose name another config has taken.
    missing: list[str]
    altered: list[str]

    @property
    def has_paper(self) -> bool:
        return any(figure.files for figure in self.figures)

    @property
    def tally(self) -> str:
        counts = Counter(finding.verdict for finding in self.findings)
        return "; ".join(f"{verdict}: {counts[verdict]}" for verdict in Verdict if counts[verdict])


def write_pages(contents: Contents, out: Path) -> None:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("stdfsim.study.report"),
        autoescape=jinja2.select_autoescape(["html"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters["yaml"] = _as_yaml
    templates.filters["notation"] = _with_subscripts
    for name in ("index.html", "claims.md"):
        text = templates.get_template(name).render(report=contents, method=_METHOD)
        with writing(out / name) as path:
            path.write_text(text, encoding="utf-8", errors="replace", newline="\n")


_METHOD = (
    "The claims are those of Fougères, de Haan and Mercadier (2015), in our words. The paper gives "
    "no number for words such as “similar”, so the rules are ours. Each figure comes with its "
    "Monte Carlo standard error, paired where the estimators share samples. A case holds, or does "
    f"not, if it clears its bound by {CLEAR:g} standard errors. Otherwise, or with fewer than "
    f"{FEWEST_REPLICATES} replicates, it is undecided. A claim holds if all its cases do, and does "
    "not hold if one does not. A best k is chosen on the same samples, which flatters it a little. "
    "Where the divisor is 0 in most samples, both errors stand in place of their ratio."
)


def _with_subscripts(text: str) -> Markup:
    """The text escaped, with the paper's L̂_k, L̊_agg and so on set as in print."""
    escaped = str(escape(text))  # as Markup, it would have `re` escape the tags too
    return Markup(re.sub("(L[\u0302\u0303\u030a])_(k|P|aggc?)", r"\1<sub>\2</sub>", escaped))


def _as_yaml(config: dict[str, Any]) -> str:
    writer, text = YAML(typ="safe", pure=True), io.StringIO()
    writer.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    writer.width = 1000
    writer.dump(_set_keys(config), text)
    return text.getvalue()


def _set_keys(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _set_keys(item) for key, item in value.items() if item is not None}
    return [_set_keys(item) for item in value] if isinstance(value, list) else value
