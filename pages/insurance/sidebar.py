"""The controls of "Portfolio insurance"."""

from typing import Any, NamedTuple

from ...engine.contracts.fund_put import FundPut
from ...engine.hedging.hedge import Hedge
from ...engine.hedging.scenario import Scenario
from ...engine.hedging.strategies.delta import Delta
from ...engine.hedging.strategies.passive import Unhedged
from ...engine.hedging.strategies.spanning import Spanning
from ...engine.hedging.strategies.with_options import DeltaVega
from ...engine.markets.black_scholes import BlackScholesMarket
from ...engine.markets.heston import HestonMarket
from ...engine.papers.dyhr import study as dyhr
from ...engine.papers.dyhr.static import METHODS
from ..components.baseline import pinned_scenario
from ..components.controls import Controls, Preset
from ..components.fields import field, fields
from ..components.forms.hedge import MODELS
from ..components.page import Page
from ..components.typed import Range

_HESTON = {"market.model": "heston"}
_PUTS = {"hedge.method": "puts", "hedge.options": 50}
PRESETS = {
    "paper": Preset("Dyhr: Black-Scholes", {}),
    "heston": Preset("Dyhr: Heston", _HESTON | _PUTS),
    "all-stock": Preset("Dyhr: Heston, all in stock", _HESTON | {"contract.fraction": 1.0, "hedge.method": "puts"}),
    "daily": Preset("Heston, daily for thirty years", _HESTON | _PUTS | {"hedge.frequency": 252}),
    "swap": Preset(
        "Heston, with a variance swap",
        _HESTON | _PUTS | {"hedge.strategy": "variance-swap", "hedge.frequency": 52},
    ),
    "leverage": Preset("A fund that borrows", {"contract.fraction": 1.5, "hedge.method": "puts"}),
    "traded": Preset("Only five strikes trade", {"hedge.method": "least-squares"}),
}


class Study(NamedTuple):
    """Both markets are always at hand, since several views compare them. Their drift is the real-world one."""

    markets: tuple[BlackScholesMarket, HestonMarket]
    market: dyhr.StockMarket
    simulated: tuple[BlackScholesMarket, HestonMarket]
    """The same markets, with the drift that paths are drawn at."""
    contract: FundPut
    dynamic: tuple[Delta | DeltaVega, ...]
    """Every dynamic hedge, the plain delta first."""
    static: Spanning
    scenario: Scenario
    """The chosen dynamic hedge, the static one and no hedge, in that order."""

    def as_run(self, scenario: Scenario) -> "Study":
        """With the price and the hedgers that a baseline holds."""
        static = scenario.hedges[1]
        assert isinstance(static, Spanning)
        return self._replace(scenario=scenario, static=static)

    @property
    def caveat(self) -> str:
        """For a view that runs both markets with hedgers of its own."""
        return " Here every hedger knows today's market, and not the baseline's." if self.static.model else ""


def _market_fields(controls: Controls, paper: dyhr.StockMarket, *names: str) -> dict[str, Any]:
    return {name: field(controls, type(paper), name, "market.", getattr(paper, name)) for name in names}


def _static_form(controls: Controls) -> dict[str, Any]:
    method = field(controls, Spanning, "method", "hedge.", "mixed", label="Static hedge", options=METHODS)
    if method == "least-squares":
        help = "The strikes of the puts that you can buy. The stock starts at 1. Leave it empty to space them evenly."
        if strikes := controls.numbers("hedge.strikes", "Traded strikes", (0.6, 0.8, 1, 1.2, 1.4), help=help):
            return {"method": method, "strikes": strikes}
    return {"method": method, "options": field(controls, Spanning, "options", "hedge.", label="Strikes below the kink")}


def _hedging_form(controls: Controls) -> dict[str, Any]:
    help = "Of the put that cancels vega, as a share of the contract's strike. Both expire together."
    strike = controls.number(
        "hedge.second_strike",
        "Second put's strike",
        0.75,
        slider=(0.25, 2, 0.05),
        within=Range(0.01, 10),
        unit="%",
        help=help,
    )
    return {
        "second_strike": strike,
        "option_limit": field(controls, DeltaVega, "option_limit", "hedge.", 20.0, label="Most second puts held"),
        **fields(controls, Hedge, ("cost", "option_cost"), "hedge."),
    }


def study_form(page: Page) -> Study:
    controls = page.controls
    with page.sidebar:
        controls.preset(PRESETS)
        help = "What prices do. The hedger knows the model."
        heston = controls.choice("market.model", "Market", MODELS, help=help, buttons=True) == "heston"
        fraction = field(controls, FundPut, "fraction", "contract.")
        term = field(controls, FundPut, "term", "contract.", dyhr.CONTRACT.term)
        help = "The contract's strike, as a share of what the fund would grow to in cash. A baseline holds that rate."
        guarantee = controls.number(
            "contract.guarantee", "Guarantee", 1.0, slider=(0.5, 1.5, 0.05), within=Range(0.01, 10), unit="%", help=help
        )
        shared = _market_fields(controls, dyhr.BLACK_SCHOLES, "rate")
    with page.more if heston else page.sidebar:
        constant = _market_fields(controls, dyhr.BLACK_SCHOLES, "volatility")
    with page.sidebar if heston else page.more:
        moving = _market_fields(controls, dyhr.HESTON, "xi")
    with page.sidebar:
        help = "A second put or a variance swap cancels the vega that shares cannot."
        chosen = (
            controls.choice("hedge.strategy", "Dynamic hedge", dyhr.DYNAMIC_HEDGES, help=help) if heston else "delta"
        )
        help = "How often the dynamic hedge trades."
        frequency = controls.number(
            "hedge.frequency",
            "Trades",
            12,
            stops=(1, 2, 4, 12, 26, 52, 252),
            within=Range(1, 365),
            unit="a year",
            help=help,
        )
        static = _static_form(controls)
    with page.more:
        moving |= _market_fields(controls, dyhr.HESTON, "v0", "kappa", "theta", "rho")
        shared |= _market_fields(controls, dyhr.BLACK_SCHOLES, "dividend", "drift")
        help = "Dyhr draws paths under the pricing measure, where the stock earns the rate and the drift plays no part."
        measures = {"pricing": "Pricing", "real": "Real world"}
        measure = controls.choice("measure", "Measure of the paths", measures, help=help, buttons=True)
        hedging = _hedging_form(controls)
        run = {
            "paths": field(controls, Scenario, "paths", default=2000),
            **fields(controls, Scenario, ("seed", "level")),
        }

    markets = dyhr.BLACK_SCHOLES.replace(**shared, **constant), dyhr.HESTON.replace(**shared, **moving)
    simulated = markets if measure == "real" else (dyhr.risk_neutral(markets[0]), dyhr.risk_neutral(markets[1]))
    # What was sold keeps its strike when the rate is stressed.
    before = pinned_scenario(page)
    sold_in = markets[0].replace(rate=before.market.rate) if before else markets[0]
    contract = dyhr.insurance(sold_in, term, fraction, guarantee)
    dynamic = dyhr.dynamic_hedges(contract, max(round(term * frequency), 1), **hedging)
    spanning = Spanning(name="Static", cost=hedging["cost"], option_cost=hedging["option_cost"], **static)
    hedges = (dynamic[chosen], spanning, Unhedged(name="No hedge"))
    scenario = Scenario(market=simulated[heston], contract=contract, hedges=hedges, **run)
    return Study(markets, markets[heston], simulated, contract, tuple(dynamic.values()), spanning, scenario)
