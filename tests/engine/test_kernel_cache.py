import runpy
from pathlib import Path

import pytest
from numba.core import codegen, config

SOURCE = "from hedgelab.engine.arrays import kernel\n@kernel\ndef scaled(x):\n    return {} * x\n"


@pytest.fixture
def compiles(tmp_path, monkeypatch):
    """Defines a kernel afresh, as a new process would, checks its answer, and says whether it had to be compiled."""
    monkeypatch.setattr(config, "CACHE_DIR", "")
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))

    def compiled(factor=2, argument=3):
        (tmp_path / "sample.py").write_text(SOURCE.format(factor))
        scaled = runpy.run_path(tmp_path / "sample.py", run_name="runpy")["scaled"]
        assert scaled(argument) == factor * argument
        return bool(scaled.stats.cache_misses)

    return compiled


def test_a_kernel_is_compiled_once_for_each_source_signature_and_processor(compiles, monkeypatch):
    assert [compiles(), compiles(argument=0.5), compiles(), compiles(argument=0.5)] == [True, True, False, False]
    assert [compiles(factor=30), compiles(factor=30)] == [True, False]
    monkeypatch.setattr(codegen.JITCPUCodegen, "magic_tuple", lambda self: ("another", "processor", ""))
    assert [compiles(factor=30), compiles(factor=30)] == [True, False]


@pytest.mark.parametrize(
    "damage",
    [lambda stored: b"", lambda stored: stored[:500], lambda stored: stored[:300] + b"\xff" * 200 + stored[500:]],
    ids=["empty", "cut short", "overwritten"],
)
def test_a_damaged_file_is_replaced(compiles, tmp_path, damage):
    compiles()
    (file,) = tmp_path.rglob("*.nbc")
    file.write_bytes(damage(file.read_bytes()))
    assert [compiles(), compiles()] == [True, False]


def test_a_folder_that_cannot_be_made_gives_way_to_the_users(compiles, tmp_path):
    (tmp_path / "__pycache__").write_text("a file is in the way")
    assert [compiles(), compiles()] == [True, False]
    assert list((tmp_path / "home").rglob("*.nbc"))


def test_with_nothing_writable_what_is_there_is_read_and_the_rest_is_compiled(compiles, monkeypatch):
    # Permissions do not bind root.
    def refuse(*_, **__):
        raise PermissionError

    compiles()
    monkeypatch.setattr(Path, "write_bytes", refuse)
    monkeypatch.setattr("tempfile.TemporaryFile", refuse)
    assert [compiles(), compiles(argument=0.5), compiles(argument=0.5)] == [False, True, True]


def test_numbas_setting_chooses_the_folder(compiles, tmp_path, monkeypatch):
    compiles()
    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path / "chosen"))
    assert [compiles(), compiles()] == [True, False]
    assert list((tmp_path / "chosen").rglob("*.nbc"))
