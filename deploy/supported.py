"""Stops `make` with one sentence where pip would try to build the libraries from source. It runs on any Python 3."""

import platform
import sys

PYTHONS = ((3, 11), (3, 14))
MACHINES = {"Linux": ("x86_64", "aarch64"), "Darwin": ("arm64",), "Windows": ("AMD64",)}


def objection() -> str:
    system, machine = platform.system(), platform.machine()
    if machine not in MACHINES.get(system, ()) or (system == "Linux" and platform.libc_ver()[0] != "glibc"):
        return (
            "Hedge Lab runs on Linux with glibc (x86-64 or ARM64), on Macs with Apple silicon and on x86-64 Windows. "
            f"Its libraries are not built for this Python, which is for {platform.platform()}. "
            "Docker is a way round: see docs/hosting.md."
        )
    if platform.python_implementation() != "CPython" or not PYTHONS[0] <= sys.version_info[:2] <= PYTHONS[1]:
        oldest, newest = (".".join(map(str, each)) for each in PYTHONS)
        return (
            f"Hedge Lab needs Python {oldest} to {newest}, and this is {platform.python_implementation()} "
            f"{platform.python_version()}. Name another, as in: make run PYTHON=python{newest}"
        )
    return ""


if __name__ == "__main__":
    sys.exit(objection() or 0)
