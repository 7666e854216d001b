"""The examples of the README and the docs work as they stand."""

import re
import shutil

import pytest

from stdfsim.estimators import ESTIMATORS
from stdfsim.models import MODELS
from stdfsim.study.config.keys import Keys
from stdfsim.study.metrics import METRICS
from tests.manual import PAGES, pictures_of, run_page

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


def with_marks(page):
    marks = []
    if "```r\n" in page.read_text():
        marks = [pytest.mark.r, pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")]
    return pytest.param(page, id=page.stem, marks=marks)


@pytest.mark.slow
@pytest.mark.parametrize("page", [with_marks(page) for page in PAGES])
def test_examples(page, tmp_path):
    run_page(page, tmp_path)
    for name in pictures_of(page):
        assert (tmp_path / name).exists(), f"no example draws {name}"


def test_a_wrong_figure_on_a_page_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("```sh\necho a   1.25 b\n```\n\n```text\na 1.25 …\n```\n")
    run_page(page, tmp_path)
    page.write_text(page.read_text().replace("a 1.25 …", "a 1.26 …"))
    with pytest.raises(AssertionError, match=r"1\.26"):
        run_page(page, tmp_path)


@every_page
def test_links(page):
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists() or target.name in pictures_of(page), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_every_name_and_key_is_documented():
    text = "".join(page.read_text() for page in PAGES[1:])
    words = set(Keys.model_fields)
    for component in (*MODELS, *ESTIMATORS, *METRICS):
        words |= {component.name, *component.setting_names()}
    assert {word for word in words if not re.search(f"`{word}[`:]", text)} == set()
