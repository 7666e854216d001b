"""The examples of the README and the docs work as they stand."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from stdfsim.estimators import ESTIMATORS
from stdfsim.models import MODELS
from stdfsim.study.config.keys import Keys
from stdfsim.study.config.loading import load_study
from stdfsim.study.metrics import METRICS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


@pytest.mark.slow
@every_page
def test_examples(page, tmp_path):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    env = os.environ | {"PATH": path, "SLURM_ARRAY_TASK_ID": "3"}
    for language, code in re.findall(
        r"^```(sh|python|yaml)\n(.*?)^```", page.read_text(), re.M | re.S
    ):
        if named := re.match(r"# (\w+\.(?:py|yaml))\n", code):
            (tmp_path / named[1]).write_text(code)
        if language == "yaml":
            assert load_study(tmp_path / named[1]).conditions
        elif code.startswith("make "):  # CI runs these itself
            for target in re.findall(r"^make ([\w-]+)", code, re.M):
                assert f"\n{target}:" in (ROOT / "Makefile").read_text()
        elif not named:
            command = ["bash", "-ec"] if language == "sh" else [sys.executable, "-c"]
            done = subprocess.run([*command, code], cwd=tmp_path, env=env, capture_output=True)
            assert done.returncode == 0, code + done.stderr.decode()


@every_page
def test_links(page):
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_every_name_and_key_is_documented():
    text = "".join(page.read_text() for page in PAGES[1:])
    words = set(Keys.model_fields)
    for component in (*MODELS, *ESTIMATORS, *METRICS):
        words |= {component.name, *component.setting_names()}
    assert {word for word in words if not re.search(f"`{word}[`:]", text)} == set()
