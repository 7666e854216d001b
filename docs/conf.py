"""Sphinx's settings for `make docs`."""

import os
import subprocess
import sys
from pathlib import Path
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

import stdfsim

project, release, author = "stdfsim", stdfsim.__version__, "The stdfsim developers"
copyright = author
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinxcontrib.bibtex"]
exclude_patterns = ["_build"]
myst_enable_extensions = ["dollarmath", "deflist"]
myst_heading_anchors = 3
bibtex_bibfiles = ["references.bib"]
bibtex_default_style = "plain"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
default_role = "literal"
napoleon_use_rtype = False
napoleon_use_ivar = True
html_theme = "furo"
html_title = f"stdfsim {release}"
html_math_renderer = "mathml"  # Browsers typeset it themselves, so the site needs no network.
html_static_path = [str(Path(__file__).with_name("style.css"))]
html_css_files = ["style.css"]


class CommandOutput(SphinxDirective):
    """What `stdfsim ARGUMENTS` prints."""

    required_arguments, final_argument_whitespace = 1, True

    def run(self) -> list[nodes.Node]:
        command = [sys.executable, "-m", "stdfsim", *self.arguments[0].split()]
        plain = os.environ | {"COLUMNS": "88", "NO_COLOR": "1", "TYPER_USE_RICH": "0"}
        text = subprocess.check_output(command, env=plain, encoding="utf-8")
        return [nodes.literal_block(text, text, language="text")]


def _formula(writer: Any, node: nodes.Element) -> None:
    tag, display = ("div", "block") if isinstance(node, nodes.math_block) else ("span", "inline")
    writer.body.append(f'<{tag} class="math">{convert(node.astext(), display=display)}</{tag}>')
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.add_directive("stdfsim", CommandOutput)
    app.add_html_math_renderer("mathml", (_formula, None), (_formula, None))
