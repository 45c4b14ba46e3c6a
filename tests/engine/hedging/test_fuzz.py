"""Any scenario gives finite figures or a message. HEDGELAB_ROUNDS widens the search, and HEDGELAB_SEED moves it."""

import contextlib
import copy
import os
import random
import tomllib
from pathlib import Path

import numpy as np
import tomli_w

from hedgelab.engine import InputError, simulate
from hedgelab.engine.files.data_file import DataFile
from hedgelab.engine.hedging.runner import running
from hedgelab.engine.hedging.scenario_file import parse_scenario
from hedgelab.pages.components import limits
from hedgelab.pages.components.forms.parts import CONTRACTS, MARKETS, STRATEGIES

ROUNDS, SEED = int(os.environ.get("HEDGELAB_ROUNDS", "1")), os.environ.get("HEDGELAB_SEED", "")
FOLDERS = [Path(__file__).parents[3] / "examples", Path(__file__).with_name("format-1")]
TABLES = [tomllib.loads(file.read_text()) for folder in FOLDERS for file in sorted(folder.glob("*.toml"))]
COMPANIONS = {file.name: DataFile(file.name, file.read_bytes()) for folder in FOLDERS for file in folder.glob("*.csv")}
ODD = [0, -1, 1, 2, 1e-12, 1e-4, 0.499, 0.9, 3, 100, 1e9, 1e300, 10**30, float("inf")]
ODD += ["", "x", "heston", "none", True, [], [1], {}]


def runs(table):
    """As the dashboard would take it."""
    with contextlib.suppress(InputError), limits.allowed(), running(admit=limits.admit):
        try:
            scenario = parse_scenario(DataFile("scenario.toml", tomli_w.dumps(table).encode()), COMPANIONS)
            assert np.isfinite(simulate(scenario.replace(paths=50)).summary()).all(axis=None)
        except Exception as error:
            error.add_note(tomli_w.dumps(table))
            raise
        return True
    return False


def tables_in(value):
    """Itself and all within it, such as the rates and the legs."""
    if isinstance(value, dict) and value:
        yield value
    for each in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from tables_in(each)


def test_the_files_hold_every_market_contract_and_strategy():
    parts = [part for table in TABLES for part in tables_in(table)]
    for key, kinds in {"model": MARKETS, "kind": CONTRACTS, "strategy": STRATEGIES}.items():
        assert set(kinds) <= {part.get(key) for part in parts}


def test_a_mangled_scenario():
    rng, ran = random.Random(f"mangled {SEED}"), 0
    for _ in range(1000 * ROUNDS):
        table = copy.deepcopy(rng.choice(TABLES))
        for _ in range(rng.randint(1, 2)):
            part = rng.choice(list(tables_in(table)))
            key = rng.choice(list(part))
            if rng.random() < 0.15:
                del part[key]
            else:
                part[key] = copy.deepcopy(rng.choice(ODD))
        ran += runs(table)
    assert ran > 50


def push(rng, part, model):
    """Set one number to an end of its range. The term and the counts only make a run longer."""
    ends = [
        (name, getattr(limit, end))
        for name, info in model.model_fields.items()
        for limit in info.metadata
        for end in ("ge", "le")
        if hasattr(limit, end) and (end == "ge" or name not in ("term", "rebalances", "learning_paths"))
    ]
    name, end = rng.choice(ends)
    part[name] = end


def test_any_market_contract_and_hedge_together_with_a_number_at_its_limit():
    rng, ran = random.Random(f"together {SEED}"), 0
    hedges = [hedge for table in TABLES for hedge in table["hedges"]]
    for _ in range(150 * ROUNDS):
        market, contract = (dict(rng.choice(TABLES)[part]) for part in ("market", "contract"))
        hedge = rng.choice(hedges) | {"rebalances": rng.choice([1, 12, 50])}
        contract["term"] = min(contract.get("term", 1), 6)
        if rng.random() < 0.3:
            market["rates"] = {"mean_reversion": rng.choice([0, 0.1, 2]), "volatility": rng.choice([0, 0.01, 0.05])}
            hedge["rho_hedge"] = rng.random() < 0.5
        if hedge.get("model") != "heston" and hedge.get("volatility_source", "fixed") == "fixed":
            hedge["volatility"] = 0.2
        if hedge["strategy"] == "optimal":
            hedge["learning_paths"] = 256
        kinds = MARKETS[market["model"]], CONTRACTS[contract["kind"]], STRATEGIES[hedge["strategy"]]
        push(rng, *rng.choice(list(zip((market, contract, hedge), kinds, strict=True))))
        ran += runs({"market": market, "contract": contract, "hedges": [hedge]})
    assert ran > 30
