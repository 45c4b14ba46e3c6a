"""The manual's samples run, and its links lead somewhere."""

import doctest
import importlib
import re
import shlex
import shutil
from pathlib import Path

import pytest

from hedgelab.cli import main
from hedgelab.engine import load_scenario, simulate
from hedgelab.pages.components.forms.parts import CONTRACTS, MARKETS, STRATEGIES

ROOT = Path(__file__).parents[1]
DOCS = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def samples(language):
    found = [
        (doc.name, code)
        for doc in DOCS
        for code in re.findall(rf"```{language}\n(.*?)```", doc.read_text("utf-8"), re.DOTALL)
    ]
    assert found
    return [pytest.param(code, id=name) for name, code in found]


@pytest.fixture(autouse=True)
def _beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("code", samples("python"))
def test_python_samples_run(code, capsys):
    exec(code, {"__name__": "sample"})
    assert "assert" in code or capsys.readouterr().out


@pytest.mark.parametrize("code", samples("sh"))
def test_commands_run(code):
    for line in code.splitlines():
        program, *arguments = shlex.split(line, comments=True)
        assert (Path(program).name, main(arguments)) == ("hedgelab", 0)


@pytest.mark.parametrize("code", samples("toml"))
def test_scenarios_run(code):
    Path("sample.toml").write_text(code)
    assert simulate(load_scenario("sample.toml")).hedges[0].error.sd > 0


def test_examples_in_docstrings_hold():
    files = [file for file in (ROOT / "engine").rglob("*.py") if ">>> " in file.read_text("utf-8")]
    names = [".".join(["hedgelab", *file.relative_to(ROOT).with_suffix("").parts]) for file in files]
    assert {doctest.testmod(importlib.import_module(name)).failed for name in names} == {0}


def test_links_and_make_targets_exist():
    for doc in DOCS:
        text = doc.read_text("utf-8")
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", text):
            assert (doc.parent / target).exists(), (doc.name, target)
        for target in re.findall(r"(?:`|    )make (\w+)", text):
            assert f"\n{target}:" in (ROOT / "Makefile").read_text()


def test_every_scenario_key_is_documented():
    manual = (ROOT / "docs" / "scenario-files.md").read_text("utf-8")
    for tag, model in (MARKETS | CONTRACTS | STRATEGIES).items():
        assert [word for word in (tag, *model.model_fields) if not re.search(rf"[`.]{word}[`\] ]", manual)] == []
