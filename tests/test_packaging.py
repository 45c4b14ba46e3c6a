import re
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
SOURCE = [file for folder in ("cache", "engine", "pages", "reports") for file in (ROOT / folder).rglob("*.py")]


def test_the_wheel_lists_every_folder():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = {".".join(["hedgelab", *file.parent.relative_to(ROOT).parts]) for file in SOURCE}
    assert set(listed) == {"hedgelab", *folders}


def test_only_the_entry_scripts_import_by_the_name_that_editors_cannot_follow():
    absolute = re.compile(r"^\s*(from|import) hedgelab\b", re.MULTILINE)
    found = {file.name for file in [*SOURCE, *ROOT.glob("*.py")] if absolute.search(file.read_text("utf-8"))}
    assert found == {"app.py", "shell.py"}


def test_opening_the_lab_imports_none_of_the_slow_libraries():
    code = "import sys, hedgelab.pages.navigation, hedgelab.pages.lab.page; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "hedgelab.engine" in loaded
    assert not {"scipy.stats", "scipy.optimize", "scipy.signal", "arch", "openpyxl", "distributed"} & set(loaded)
