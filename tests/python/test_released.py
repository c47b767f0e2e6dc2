"""Scripts that were written against a release still run (tests/released/README.md)."""

import subprocess
import sys
from pathlib import Path

import pytest

RELEASED = Path(__file__).parents[2] / "tests" / "released"


@pytest.mark.parametrize("release", ["1.2.0"])
def test_an_old_script_runs_with_this_package(release):
    done = subprocess.run(
        [sys.executable, "every_name.py"], cwd=RELEASED / release, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
