"""Dashboard servers of our own on 127.0.0.1, and a browser to look at them. The browser tests use these too."""

import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from playwright.sync_api import Browser, sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]
NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
# What /etc/nginx/nginx.conf would supply, with every file in our own folder.
_NGINX_FRAME = """
daemon off; pid nginx.pid; worker_processes 2; error_log stderr crit;
events { worker_connections 768; }
http {
client_body_temp_path temp; proxy_temp_path temp; fastcgi_temp_path temp; uwsgi_temp_path temp; scgi_temp_path temp;
access_log off;
%s
}
"""


class Server(NamedTuple):
    url: str
    pid: int


@contextmanager
def dashboard(**environment: str) -> Iterator[Server]:
    """`hedgelab`, started in an empty folder with an empty cache. No request has reached it yet."""
    (port,) = _free_ports(1)
    with TemporaryDirectory() as folder, _hedgelab(port, folder, environment) as process:
        _wait_for(port, process)
        yield Server(_url(port, environment), process.pid)


class Site:
    """Processes behind nginx. The cookie `hedgelab` holds the port of a visitor's process."""

    def __init__(self, stack: ExitStack, processes: int, environment: dict[str, str]) -> None:
        self._stack, self._environment = stack, environment
        self.folder = stack.enter_context(TemporaryDirectory())
        front, *self.ports = _free_ports(processes + 1)
        self.url = _url(front, environment)
        self._processes: dict[int, subprocess.Popen[bytes]] = {}
        self.start(*self.ports)
        Path(self.folder, "nginx.conf").write_text(_NGINX_FRAME % _nginx_site(front, self.ports))
        command = [NGINX or "nginx", "-p", self.folder, "-c", "nginx.conf", "-e", "stderr"]
        nginx = stack.enter_context(subprocess.Popen(command))
        stack.callback(nginx.terminate)
        _wait_for(front, nginx)

    @property
    def pids(self) -> list[int]:
        return [process.pid for process in self._processes.values()]

    def start(self, *ports: int) -> None:
        for port in ports:
            self._processes[port] = self._stack.enter_context(_hedgelab(port, self.folder, self._environment))
        for port in ports:
            _wait_for(port, self._processes[port])

    def kill(self, port: int) -> None:
        process = self._processes.pop(port)
        process.kill()
        process.wait()


@contextmanager
def behind_nginx(processes: int = 2, **environment: str) -> Iterator[Site]:
    """Several of `dashboard` with one cache, behind deploy/nginx.conf."""
    with ExitStack() as stack:
        yield Site(stack, processes, environment)


def _nginx_site(front: int, ports: list[int]) -> str:
    """The real configuration, with each of the first process's lines written once for each of ours."""
    lines = []
    for line in (Path(__file__).parents[1] / "deploy" / "nginx.conf").read_text().splitlines():
        if "8501" in line:
            lines += [line.replace("hedgelab-1", "127.0.0.1").replace("8501", str(port)) for port in ports]
        elif "8502" not in line:
            lines.append(line.replace("listen 8080", f"listen 127.0.0.1:{front}"))
    return "\n".join(lines)


@contextmanager
def _hedgelab(port: int, folder: str, environment: dict[str, str]) -> Iterator[subprocess.Popen[bytes]]:
    command = [shutil.which("hedgelab", path=Path(sys.executable).parent) or "hedgelab", "--port", str(port)]
    settings = {"HEDGELAB_CACHE_DIR": folder, "STREAMLIT_SERVER_HEADLESS": "true", **environment}
    with subprocess.Popen(command, cwd=folder, env=os.environ | settings, stdout=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


def _url(port: int, environment: dict[str, str]) -> str:
    return f"http://127.0.0.1:{port}/{environment.get('STREAMLIT_SERVER_BASE_URL_PATH', '').strip('/')}".rstrip("/")


def _free_ports(count: int) -> list[int]:
    with ExitStack() as stack:
        return [stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]


def _wait_for(port: int, process: subprocess.Popen[bytes]) -> None:
    for _ in range(2400):
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        if process.poll() is not None:
            break
        time.sleep(0.05)
    raise RuntimeError(f"the server on port {port} did not start")


@contextmanager
def chromium(*flags: str) -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=[*_QUIET, *flags])
