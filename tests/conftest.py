import os
import subprocess
import sys

import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("quick")


@pytest.fixture
def cli(tmp_path):
    """Run `stdfsim` as a user does, in the test's own folder. No run may show a traceback."""

    def run(*arguments, status=0, stdin=None, env=None, **options):
        done = subprocess.run(
            [sys.executable, "-m", "stdfsim", *map(str, arguments)],
            cwd=tmp_path,
            input=stdin,
            env={**os.environ, "COLUMNS": "200", **(env or {})},
            capture_output=True,
            encoding="utf-8",
            timeout=300,
            **options,
        )
        assert "Traceback" not in done.stderr, done.stderr
        expected = (1, 2) if status is None else (status,)
        assert done.returncode in expected, done.stdout + done.stderr
        return done

    return run


@pytest.fixture
def inline(monkeypatch):
    """Let `stdfsim.run` compute in this process, which spares a test the start of a worker."""
    from tests.studies import run_inline

    run_inline(monkeypatch)
