import pytest

from stdfsim.cli.flags import as_flag
from stdfsim.spelling import spelt


@pytest.fixture(autouse=True)
def options_as_flags():
    """Messages name options as the command line does."""
    with spelt(as_flag):
        yield
