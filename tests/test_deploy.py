"""What the image, `make` and a proxy rely on. nginx itself is in tests/browser."""

import os
import platform
import runpy
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from hedgelab.cli import main
from hedgelab.pages.components.site import site_root

ROOT = Path(__file__).parents[1]

# Streamlit starts as far as printing its address, and is asked about some origins. No socket can be opened.
WITHOUT_A_NETWORK = """
import runpy
from unittest import mock
from streamlit.web.server.starlette.starlette_websocket import _is_origin_allowed

def serve(*_, **__):
    runpy.run_path("app.py")
    origins = ["http://school.test:8080", "https://listed.test", "https://rewritten.test"]
    print([_is_origin_allowed(each, "school.test:8080") for each in origins], get.call_count, connect.call_count)
    raise SystemExit

with mock.patch("requests.get") as get, mock.patch("socket.socket.connect") as connect:
    with mock.patch("socket.socket.bind"), mock.patch("socket.socket.listen"), mock.patch("uvicorn.Server.run", serve):
        from streamlit.web.cli import main
        main(["run", "app.py", "--server.address=0.0.0.0", "--server.corsAllowedOrigins=https://listed.test"])
"""

UNCOMPILED = """
import gc, importlib, pkgutil, runpy, threading
from hedgelab import engine

runpy.run_path("deploy/compile.py")
for thread in threading.enumerate():
    if thread.name == "hedgelab-warm-up":
        thread.join()
for module in pkgutil.walk_packages(engine.__path__, "hedgelab.engine."):
    importlib.import_module(module.name)
jitted = [each for each in gc.get_objects() if type(each).__name__ == "CPUDispatcher"]
kernels = [each for each in jitted if each.__module__.startswith("hedgelab") and each.stats.cache_path]
called = {(each.__module__, name) for each in kernels for name in each.py_func.__code__.co_names}
assert len(kernels) > 30
print([each for each in kernels if not each.signatures and (each.__module__, each.__name__) not in called])
"""


def last_line(script, **settings):
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, env=os.environ | settings, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode().splitlines()[-1]


def test_neither_a_start_nor_a_proxy_that_rewrites_host_looks_up_the_machines_address():
    assert last_line(WITHOUT_A_NETWORK, STREAMLIT_SERVER_HEADLESS="true") == "[True, True, False] 0 0"


def test_a_bad_number_of_threads_stops_the_dashboard_before_it_starts(monkeypatch, capsys):
    monkeypatch.setattr(os, "environ", {"HEDGELAB_THREADS": "all"})
    monkeypatch.setattr("streamlit.web.cli.main", lambda *_, **__: pytest.fail("it started"))
    assert main([]) == 2
    assert "HEDGELAB_THREADS: must be a whole number" in capsys.readouterr().err
    assert os.environ["OPENBLAS_NUM_THREADS"] == "1"


def test_the_images_build_reaches_every_kernel():
    assert last_line(UNCOMPILED) == "[]"


@pytest.mark.parametrize(
    ("visited", "base_path", "root"),
    [
        ("http://host:8501/", "", "http://host:8501"),
        ("http://notebook/book", "", "http://notebook"),
        ("http://book", "", "http://book"),
        ("https://host/notebook", "notebook", "https://host/notebook"),
        ("https://host/notebook/book", "notebook", "https://host/notebook"),
        ("https://host/learn/", "/learn/", "https://host/learn"),
        ("https://host/learn/learn", "learn", "https://host/learn"),
        ("https://host/stripped/by/a/proxy/eia", "", "https://host/stripped/by/a/proxy"),
    ],
)
def test_a_share_link_keeps_the_whole_sub_path(visited, base_path, root):
    assert site_root(visited, base_path) == root


@pytest.mark.parametrize(
    ("version", "system", "machine", "library", "words"),
    [
        ((3, 11), "Linux", "aarch64", "glibc", None),
        ((3, 14), "Darwin", "arm64", "", None),
        ((3, 10), "Linux", "x86_64", "glibc", "needs Python 3.11 to 3.14"),
        ((3, 15), "Windows", "AMD64", "", "needs Python 3.11 to 3.14"),
        ((3, 12), "Darwin", "x86_64", "", "Apple silicon"),
        ((3, 12), "Linux", "x86_64", "musl", "glibc"),
    ],
)
def test_an_unsupported_python_or_machine_is_named(monkeypatch, version, system, machine, library, words):
    objection = runpy.run_path(ROOT / "deploy" / "supported.py")["objection"]
    with monkeypatch.context() as patch:
        patch.setattr(sys, "version_info", version)
        for name, value in {"system": system, "machine": machine, "libc_ver": (library, ""), "platform": "it"}.items():
            patch.setattr(platform, name, lambda value=value: value)
        said = objection()
    assert words in said if words else not said


def test_the_package_and_make_accept_the_same_pythons():
    (_, oldest), (_, newest) = runpy.run_path(ROOT / "deploy" / "supported.py")["PYTHONS"]
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert project["requires-python"] == f">=3.{oldest},<3.{newest + 1}"
