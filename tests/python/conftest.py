import os
import subprocess
import sys
import textwrap

import pytest

os.environ["MPLBACKEND"] = "agg"


@pytest.fixture
def run_script(tmp_path):
    """Runs a program in a Python of its own, so that a crash or a hang is a plain failure."""

    def run(text, status=0, **environment):
        script = tmp_path / "script.py"
        script.write_text(textwrap.dedent(text))
        environment = {k: v for k, v in (os.environ | environment).items() if v is not None}
        done = subprocess.run(
            [sys.executable, script], capture_output=True, text=True, timeout=120, env=environment
        )
        assert done.returncode == status, done.stderr
        return done

    return run
