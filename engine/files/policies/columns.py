"""The columns of a policy list: their headings, and the values that each may hold."""

import math
from typing import NamedTuple

from ..tables.words import names

HEADINGS = {
    "id": names("id policyid policynumber policyno policy contractid contractnumber number no reference police póliza"),
    "kind": names("kind type product producttype policytype contracttype plan produkt produit producto tipo typ art"),
    "deposit": names(
        "deposit initialdeposit singlepremium initialpremium premium principal einmalbeitrag beitrag prime prima"
    ),
    "age": names("age attainedage currentage agetoday agenow alter edad âge età idade leeftijd"),
    "term": names("term originalterm policyterm totalterm termyears termmonths laufzeit durée plazo"),
    "remaining_term": names(
        "remainingterm termremaining remainingyears yearsremaining yearsleft yearstomaturity timetomaturity "
        "termtomaturity outstandingterm remaining remainingtermyears remainingmonths monthsremaining monthsleft "
        "monthstomaturity remainingtermmonths restlaufzeit duréerestante plazorestante"
    ),
    "years_in_force": names("yearsinforce yearssinceissue elapsedyears elapsed monthsinforce monthssinceissue"),
    "index_at_issue": names(
        "indexatissue indexlevelatissue issueindex issuelevel issueindexlevel initialindex initialindexlevel "
        "initiallevel startindex startingindex startlevel indexstart s0 startkurs indiceinitial índiceinicial"
    ),
    "participation": names("participation participationrate parrate partrate participationpct partizipation"),
    "guaranteed_rate": names(
        "guaranteedrate guaranteerate guaranteedinterest guaranteedinterestrate minimumrate guaranteedratepct "
        "garantiezins tauxgaranti"
    ),
    "guaranteed_share": names("guaranteedshare guaranteeshare guaranteedportion guaranteedfraction guaranteedsharepct"),
    "cap": names("cap caprate annualcap yearlycap totalcap returncap cappct plafond"),
    "guarantee": names("guarantee guaranteelevel gmab gmmb guaranteepct garantie garantía"),
    "monthly_fee": names("monthlyfee feemonthly feepermonth monthlycharge monthlyfeerate monthlyfeepct"),
    "issue_date": names(
        "issuedate dateofissue issued issuedon startdate inceptiondate effectivedate contractdate beginn"
    ),
    "maturity_date": names("maturitydate dateofmaturity maturity matures maturesat expirydate enddate ablauf échéance"),
    "valuation_date": names("valuationdate asofdate asof asat reportdate extractdate stichtag"),
    "method": names("method creditingmethod creditmethod crediting creditingstrategy"),
    "segment": names(
        "segment segmentterm segmentlength segmentyears segmentmonths resetperiod creditingperiod indexterm"
    ),
    "account": names(
        "account accountvalue accountsofar accumulationvalue accumulatedvalue creditingbase segmentbase av"
    ),
    "index_at_reset": names(
        "indexatreset indexatlastreset indexlevelatreset indexlevelatlastreset resetindex resetlevel lastresetlevel "
        "indexatsegmentstart indexlevelatsegmentstart segmentstartindex segmentstartlevel indexatlastanniversary"
    ),
    "spread": names("spread spreadrate margin indexmargin spreadpct"),
    "floor": names("floor floorrate annualfloor yearlyfloor floorpct"),
    "buffer": names("buffer bufferrate bufferlevel bufferpct puffer"),
    "trigger_rate": names("triggerrate trigger performancetrigger steprate triggerpct"),
}
DATE_COLUMNS = ("issue_date", "maturity_date", "valuation_date")
SEGMENT_COLUMNS = ("method", "segment", "account", "index_at_reset", "spread", "floor", "buffer", "trigger_rate")
"""Read only in a list that has policies of the kinds in `SEGMENTED`. Elsewhere such a heading means something else."""

REQUIRED = (
    (("kind",),),
    (("deposit",),),
    (("age",),),
    (("remaining_term",), ("maturity_date",), ("term", "issue_date"), ("term", "years_in_force")),
    (("index_at_issue",), ("index_at_reset",)),
)
"""Each need, as the sets of columns that can meet it."""

SEGMENTED = ("index-linked", "annual-reset")

KINDS = {
    **dict.fromkeys(names("pointtopoint pointtopointannuity ptp p2p eia fia indexed indexedannuity"), "point-to-point"),
    **dict.fromkeys(names("variableannuity variable va gmab gmmb"), "variable-annuity"),
    **dict.fromkeys(names("annualreset annualresetannuity yearlyreset annualpointtopoint annualptp"), "annual-reset"),
    **dict.fromkeys(
        names(
            "indexlinked indexlinkedannuity rila buffer buffered bufferannuity bufferedannuity trigger dualdirection "
            "monthlysum monthlyaverage"
        ),
        "index-linked",
    ),
}
# A kind's cell may name the method too.
METHODS = {
    **dict.fromkeys(names("pointtopoint ptp p2p annualpointtopoint annualptp cap capped"), "point-to-point"),
    **dict.fromkeys(names("dualdirection dualdirectional dual"), "dual-direction"),
    **dict.fromkeys(names("trigger performancetrigger steprate"), "trigger"),
    **dict.fromkeys(names("monthlysum monthlycap monthlypointtopoint monthlyaverage monthlyaveraging"), "monthly"),
}
# What a user may say that a name of their own stands for.
MEANINGS = {
    "kind": ("point-to-point", "annual-reset", "index-linked", "dual-direction", "variable-annuity"),
    "method": ("point-to-point", "dual-direction", "trigger"),
}

# The least and the most of each column that is not a rate.
AMOUNTS = {
    "deposit": (1e-6, 1e12),
    "age": (0, 120),
    "term": (1e-4, 100),
    "remaining_term": (1e-4, 100),
    "years_in_force": (0, 100),
    "index_at_issue": (1e-6, 1e9),
    "segment": (0.25, 100),
    "account": (1e-6, 1e12),
    "index_at_reset": (1e-6, 1e9),
}
IN_YEARS = ("term", "remaining_term", "years_in_force", "segment")


class Rate(NamedTuple):
    kinds: tuple[str, ...]
    default: float
    """What an empty cell means."""
    bounds: tuple[float, float]
    usual: tuple[float, float]
    """Outside this, a number without a percent sign has most likely been written in the wrong unit."""
    needed_by: str = ""
    """The kind for which the cell may not be empty."""


_ONCE, _VARIABLE, _LINKED = ("point-to-point",), ("variable-annuity",), ("index-linked",)
RATES = {
    "participation": Rate(_ONCE + SEGMENTED, 1.0, (0, 10), (0.05, 3), "point-to-point"),
    "guaranteed_rate": Rate(_ONCE, 0.0, (-0.5, 0.5), (0.001, 0.2)),
    "guaranteed_share": Rate(_ONCE, 1.0, (0, 2), (0.05, 2)),
    "cap": Rate(_ONCE + SEGMENTED, math.inf, (0, 15), (0.02, 3)),
    "guarantee": Rate(_VARIABLE, 0.0, (0, 5), (0.05, 3), "variable-annuity"),
    "monthly_fee": Rate(_VARIABLE, 0.0, (0, 0.05), (0.00005, 0.02), "variable-annuity"),
    "spread": Rate(SEGMENTED, 0.0, (-0.5, 0.5), (0.001, 0.2)),
    "floor": Rate(SEGMENTED, 0.0, (-1, 0.5), (0.002, 0.2)),
    "buffer": Rate(_LINKED, 0.0, (0, 1), (0.02, 1)),
    "trigger_rate": Rate(_LINKED, 0.0, (0, 15), (0.01, 1)),
}
