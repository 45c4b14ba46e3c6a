"""Runs the benchmarks and prints each beside its target: `python benchmarks/run.py [speed] [latency] [load]`."""

import importlib
import sys

SUITES = ("speed", "latency", "load")

if __name__ == "__main__":
    for suite in sys.argv[1:] or SUITES:
        if suite not in SUITES:
            sys.exit(f"Choose from: {', '.join(SUITES)}.")
        for what, found, target, met in importlib.import_module(suite).measure():
            print(f"{'ok  ' if met else 'MISS'} {what}: {found} (target: {target})", flush=True)
