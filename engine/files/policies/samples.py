"""Made-up policy lists: a template to fill in, and a sample of any size. The index stands at 100 today."""

from functools import lru_cache

import numpy as np

from ..data_file import DataFile

_HEADER = (
    "id,kind,deposit,age,term,remaining_term,index_at_issue,"
    "participation,guaranteed_rate,guaranteed_share,cap,guarantee,monthly_fee\n"
)
_EXAMPLES = (
    "A1,point-to-point,100000,62,10,7.5,88.4,60%,1%,90%,,,\n"
    "A2,point-to-point,50000,70,7,2.25,71.9,80%,0%,100%,50%,,\n"
    "A3,variable-annuity,250000,58,10,10,100,,,,,100%,0.2%\n"
)
TEMPLATE = DataFile("policy-template.csv", (_HEADER + _EXAMPLES).encode())


@lru_cache(maxsize=2)
def sample_policies(count: int = 500, seed: int = 1) -> DataFile:
    """Policies sold over the last ten years along one made-up index. The first is new, and has ten years to run."""
    random = np.random.default_rng(seed)
    past = 100 * np.exp(-np.append(0, random.normal(0.05 / 12, 0.12 / np.sqrt(12), 119)).cumsum())
    terms = np.append(10, random.choice([5, 7, 10], count - 1, p=[0.2, 0.3, 0.5]))
    months = np.append(0, random.integers(0, 12 * terms[1:]))
    levels = past[months] * np.exp(0.015 * random.standard_normal(count) * (months > 0))
    deposits = 1000 * np.ceil(random.lognormal(4.3, 0.6, count))
    ages = random.integers(48, 76, count) + months // 12

    def pick(*choices: str) -> list[str]:
        return [choices[each] for each in random.integers(len(choices), size=count)]

    indexed = zip(
        pick("50%", "55%", "60%", "65%", "70%", "80%"),
        pick("0%,100%", "1%,90%", "2%,87.5%", "3%,87.5%"),
        pick("", "", "60%", "80%"),
        strict=True,
    )
    variable = zip(pick("90%", "100%", "100%", "110%"), pick("0.1%", "0.15%", "0.2%", "0.25%"), strict=True)
    offers = [
        ("variable-annuity", ",,,," + ",".join(other)) if chance < 0.35 else ("point-to-point", ",".join(one) + ",,")
        for chance, one, other in zip(random.random(count), indexed, variable, strict=True)
    ]
    columns = (each.tolist() for each in (deposits, ages, terms, terms - months / 12, levels))
    rows = (
        f"P{number:05},{kind},{deposit:.0f},{age},{term},{round(left, 4):g},{level:.2f},{rates}\n"
        for number, ((kind, rates), deposit, age, term, left, level) in enumerate(zip(offers, *columns, strict=True), 1)
    )
    return DataFile("sample-policies.csv", (_HEADER + "".join(rows)).encode())
