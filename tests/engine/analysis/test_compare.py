import json

import pytest

from hedgelab.cli import main
from hedgelab.engine import InputError, load_scenario, simulate
from hedgelab.engine.analysis.compare import compare, with_hedgers_held, with_price_held
from hedgelab.engine.hedging.scenario_file import dump_scenario, to_table


@pytest.fixture
def compared(tmp_path, capsys):
    def called(before, after, *flags):
        for name, scenario in (("before", before), ("after", after)):
            (tmp_path / f"{name}.toml").write_text(dump_scenario(scenario))
        assert main(["compare", str(tmp_path / "before.toml"), str(tmp_path / "after.toml"), *map(str, flags)]) == 0
        out = capsys.readouterr().out
        return json.loads(out) if "--json" in flags else out

    return called


def test_a_stress_of_volatility_costs_its_vega_only_if_the_price_is_held(make_scenario, compared):
    before, after = make_scenario(paths=10_000), make_scenario(market={"volatility": 0.25}, paths=10_000)
    (held,), (repriced,) = (compared(before, after, "--json", *flags)["hedges"] for flags in (["--hold"], []))
    assert (held["before"]["cte"], held["after"]["cte"]) == pytest.approx((2.1, 5.6), abs=0.2)
    assert repriced["after"]["cte"] == simulate(after).hedges[0].error.cte
    assert repriced["change"]["mean"] == pytest.approx(0, abs=3 * repriced["change_standard_error"]["mean"])
    for name in ("mean", "sd", "var", "cte"):
        assert held["change"][name] == held["after"][name] - held["before"][name]
    assert repriced["change_standard_error"]["cte"] < simulate(after).hedges[0].standard_error.cte / 2
    assert "net of charging the new price" in compared(before, after)


def test_a_change_of_rates_keeps_the_price_and_a_change_of_contract_does_not(make_scenario):
    before = make_scenario()
    assert (
        with_price_held(before, make_scenario(market={"rate": 0.05})).contract.premium
        == simulate(before).hedges[0].premium
    )
    other = make_scenario(contract={"strike": 90})
    assert with_price_held(before, other) == other
    heston = with_hedgers_held(before, make_scenario(market={"model": "heston"}))
    assert heston.hedges[0].belief(heston.market) == before.market.pricing_model


@pytest.mark.parametrize(
    ("hedges", "contract"),
    [
        (({"volatility": 0.18}, {"volatility": 0.3}), {}),
        (({},), {"kind": "options", "legs": [{"type": "call", "strike": 100, "units": -1}]}),
    ],
)
def test_prices_that_differ_or_are_negative_are_held_too(make_scenario, hedges, contract):
    before, after = (
        make_scenario(*hedges, contract=contract, market={"rate": rate}, paths=256) for rate in (0.03, 0.06)
    )
    for was, held, repriced in zip(
        *(simulate(each).hedges for each in (before, with_price_held(before, after), after)), strict=True
    ):
        assert held.premium == pytest.approx(was.premium)
        assert held.errors == pytest.approx(repriced.errors + repriced.premium - was.premium)


def test_runs_that_differ_in_every_way_are_compared_and_explained(make_scenario):
    before, after = make_scenario({}, {"rebalances": 4}, paths=500), make_scenario(paths=900, seed=2, level=0.9)
    found = compare(simulate(before), simulate(after))
    assert len(found.hedges) == 1
    assert found.hedges[0].before.cte == simulate(before.replace(level=0.9)).hedges[0].error.cte
    assert [
        word for word in ("only there before", "90% on both sides", "seeds differ") if word not in " ".join(found.notes)
    ] == []


def test_a_history_has_no_standard_error_of_the_change(make_scenario, compared):
    history = make_scenario({"volatility": 0.2, "rebalances": 4}, market={"model": "history"}, contract={"term": 0.25})
    (hedge,) = compared(make_scenario(), history, "--json")["hedges"]
    assert set(hedge["change_standard_error"].values()) == {None}


@pytest.mark.parametrize("ending", [".html", ".csv", ".xlsx"])
def test_a_report_holds_both_sides(make_scenario, compared, tmp_path, ending):
    import pandas as pd

    compared(
        make_scenario(paths=300),
        make_scenario(market={"rate": 0.05}, paths=300),
        "--out",
        out := tmp_path / f"r{ending}",
    )
    if ending == ".xlsx":
        assert pd.read_excel(out, "What was changed", engine="openpyxl").to_numpy().tolist() == [
            ["Interest rate", 0.03, 0.05]
        ]
    else:
        assert {".html": "interest rate from 3% to 5%", ".csv": "hedge 0, before"}[ending] in out.read_text("utf-8")


def test_a_scenario_can_be_a_dict_which_is_left_as_it_was(make_scenario, tmp_path):
    table = {"format": 1, **to_table(make_scenario())}
    assert (load_scenario(table), table["format"]) == (make_scenario(), 1)
    with pytest.raises(InputError, match=r"market\.file"):
        load_scenario(table | {"market": {"model": "history", "spot": 1, "rate": 0, "file": tmp_path / "none.csv"}})
