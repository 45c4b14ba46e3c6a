"""Times FinancePy, in an environment of its own. Reads the name of a task per line, and prints its seconds."""

import sys
import time

from financepy.models.black_scholes_hedging_sim import simulate_hedge_paths
from financepy.models.heston import HestonNumericalSchemeTypes, get_paths

QE = HestonNumericalSchemeTypes.QUADEXP.value
TASKS = {
    "hedge": lambda: simulate_hedge_paths(50_000, 1, 1, 100.0, 100.0, 0.05, 0.0, 0.2, 0.2, 1.0, 252, 0.05, 0.0, 1),
    "paths": lambda: get_paths(100.0, 0.02, 0.0, 0.0286, 5.1793, 0.0178, 0.1309, -0.7025, 10.0, 1 / 52, 50_000, 1, QE),
}

for line in sys.stdin:
    start = time.perf_counter()
    TASKS[line.strip()]()
    print("seconds", time.perf_counter() - start, flush=True)
