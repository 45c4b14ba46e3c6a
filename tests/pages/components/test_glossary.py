from hedgelab.pages.components.forms.parts import CONTRACTS, MARKETS, STRATEGIES
from hedgelab.pages.components.glossary import TERMS, help_for, meaning


def test_every_market_contract_and_strategy_has_a_term():
    labels = {each.label for each in (MARKETS | CONTRACTS | STRATEGIES).values()}
    assert {label for label in labels if not help_for(label)} == set()


def test_a_name_has_one_meaning_of_one_line():
    names = [name.casefold() for term in TERMS for name in term.split(", ")]
    assert len(names) == len(set(names))
    assert max(map(len, TERMS.values())) <= 125


def test_a_figures_help_is_that_of_the_longest_term_in_its_label(open_page):
    assert help_for("Implied volatility at 90") == meaning("Implied volatility")
    assert help_for("Variable") is None
    cte = open_page("lab", {"paths": 256}).metric[-1]
    assert cte.help.replace("\\", "") == meaning("CTE")
