"""The examples in the docstrings and in the manual run."""

import doctest
import importlib
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import pytest

import pointproc

ROOT = Path(__file__).parents[2]
PAGES = [page for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")] if "```python" in page.read_text()]


@pytest.mark.filterwarnings("ignore::pointproc.DataWarning")
def test_docstrings():
    names = [f"pointproc.{module.name}" for module in pkgutil.iter_modules(pointproc.__path__)]
    outcomes = [
        doctest.testmod(importlib.import_module(name), extraglobs={"pointproc": pointproc})
        for name in ["pointproc", *names]
    ]
    assert sum(outcome.failed for outcome in outcomes) == 0
    assert sum(outcome.attempted for outcome in outcomes) > 30


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_pages(page, tmp_path):
    program = "\n".join(re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL))
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True, timeout=300)
