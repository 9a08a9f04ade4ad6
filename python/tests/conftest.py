import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import pointproc


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs the installed command in an empty folder, which is also the test's own."""
    monkeypatch.chdir(tmp_path)
    program = os.environ.get("POINTPROC") or Path(sys.executable).with_name("pointproc")

    def run(line, as_json=False):
        words = [program, *shlex.split(line), *(["--json"] if as_json else [])]
        text = subprocess.run(words, check=True, capture_output=True, encoding="utf-8").stdout
        return json.loads(text) if as_json else text

    return run


@pytest.fixture(scope="session")
def hawkes():
    return pointproc.simulate(model="hawkes", param={"mu": 1, "alpha": 1.5, "beta": 3}, end=500).time
