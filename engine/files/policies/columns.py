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
    "cap": names("cap caprate totalcap returncap cappct plafond"),
    "guarantee": names("guarantee guaranteelevel gmab gmmb guaranteepct garantie garantía"),
    "monthly_fee": names("monthlyfee feemonthly feepermonth monthlycharge monthlyfeerate monthlyfeepct"),
}

KINDS = {
    **dict.fromkeys(names("pointtopoint pointtopointannuity ptp p2p eia fia indexed indexedannuity"), "point-to-point"),
    **dict.fromkeys(names("variableannuity variable va gmab gmmb"), "variable-annuity"),
}

# The least and the most of each column that is not a rate.
AMOUNTS = {
    "deposit": (1e-6, 1e12),
    "age": (0, 120),
    "term": (1e-4, 100),
    "remaining_term": (1e-4, 100),
    "years_in_force": (0, 100),
    "index_at_issue": (1e-6, 1e9),
}


class Rate(NamedTuple):
    kind: str
    default: float | None
    """What an empty cell means. None if a value is needed."""
    bounds: tuple[float, float]
    usual: tuple[float, float]
    """Outside this, a number without a percent sign has most likely been written in the wrong unit."""


RATES = {
    "participation": Rate("point-to-point", None, (0, 10), (0.05, 3)),
    "guaranteed_rate": Rate("point-to-point", 0.0, (-0.5, 0.5), (0.001, 0.2)),
    "guaranteed_share": Rate("point-to-point", 1.0, (0, 2), (0.05, 2)),
    "cap": Rate("point-to-point", math.inf, (0, 15), (0.03, 3)),
    "guarantee": Rate("variable-annuity", None, (0, 5), (0.05, 3)),
    "monthly_fee": Rate("variable-annuity", None, (0, 0.05), (0.00005, 0.02)),
}
