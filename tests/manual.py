"""Runs the examples of the manual. `python -m tests.manual` draws the pictures that they show."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from stdfsim.study.config.loading import load_study

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/[!_]*/*.md")), *sorted(ROOT.glob("docs/*.md"))]


def run_page(page, folder):
    """A block that starts with `# name` is that file. A text block is what the last one printed."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    env = os.environ | {"PATH": path, "SLURM_ARRAY_TASK_ID": "3", "COLUMNS": "120"}
    printed, end = None, 0
    text = page.read_text()
    for block in re.finditer(r"^```(\w*)\n(.*?)^```", text, re.M | re.S):
        language, code = block.groups()
        follows, end = not text[end : block.start()].strip(), block.end()
        if language == "text" and follows and printed is not None:
            assert_printed(code, printed)
        printed = None
        if named := re.match(r"# ([\w-]+\.(?:py|yaml|R))\n", code):
            (folder / named[1]).write_text(code)
        if language == "yaml":
            assert load_study(folder / named[1]).conditions
        elif code.startswith("make "):  # CI runs these itself
            for target in re.findall(r"^make ([\w-]+)", code, re.M):
                assert f"\n{target}:" in (ROOT / "Makefile").read_text()
        elif language in ("sh", "python") and not named:
            command = ["bash", "-ec"] if language == "sh" else [sys.executable, "-c"]
            done = subprocess.run(
                [*command, code], cwd=folder, env=env, capture_output=True, encoding="utf-8"
            )
            assert done.returncode == 0, code + done.stderr
            printed = done.stdout + done.stderr


def assert_printed(shown, printed):
    """Each line, whatever its spaces. … stands for anything."""
    for line in shown.splitlines():
        pattern = ".*".join(re.escape(" ".join(part.split())) for part in line.split("…"))
        assert re.search(pattern, " ".join(printed.split())), f"{line}\nis not in\n{printed}"


def pictures_of(page):
    """Those that the page's own examples draw."""
    return re.findall(r"\]\((?:\.\.|docs)/figures/([\w.-]+)\)", page.read_text())


if __name__ == "__main__":
    for page in filter(pictures_of, PAGES):
        with tempfile.TemporaryDirectory() as folder:
            run_page(page, Path(folder))
            (ROOT / "docs/figures").mkdir(exist_ok=True)
            for name in pictures_of(page):
                shutil.copy(Path(folder, name), ROOT / "docs/figures")
