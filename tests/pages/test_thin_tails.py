"""A tab that measures a tail on a run of its own must say when that run is too small for it."""

import pytest


@pytest.mark.parametrize(
    ("name", "parameters", "paths"),
    [
        ("eia", {"view": "premium", "paths": 2000, "level": 0.97, "contract.term": 4}, "1,000"),
        ("eia", {"view": "models", "paths": 2000, "level": 0.97, "contract.term": 4}, "1,000"),
        ("eia", {"view": "reset", "paths": 2000, "level": 0.97, "contract.term": 4}, "1,000"),
        ("arbitrage", {"view": "portfolio", "portfolio.paths": 500}, "500"),
        ("arbitrage", {"view": "stocks", "portfolio.paths": 500}, "500"),
        ("smile", {"view": "distribution", "paths": 1000}, "1,000"),
    ],
)
def test_a_thin_tail_is_warned_of(open_page, name, parameters, paths):
    warnings = " ".join(each.value for each in open_page(name, parameters).warning).replace("\\", "")
    assert f"of these {paths} paths" in warnings
