"""A mortality table, whatever file it came from."""

from dataclasses import dataclass, field

import numpy as np

from ...inputs import InputError
from ..policies.cells import line_ranges
from ..policies.reader import Policies
from ..roles.table import Reading
from ..tables.table import Numbers


@dataclass(frozen=True, eq=False)
class MortalityTable:
    """Chances of dying within a year.

    `q[i]` is the ultimate rate at age `first_age + i`. `select[i, j]` is the rate in policy year `j + 1` of a life
    insured at age `first_issue_age + i`, and NaN where the table has none.
    """

    name: str
    first_age: int
    q: Numbers
    select: Numbers | None = None
    first_issue_age: int = 0
    warnings: tuple[str, ...] = ()
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    dropped: dict[str, int] = field(default_factory=dict)
    reading: Reading = field(default_factory=Reading)

    def rates(self, age: int, years: int, years_since_issue: int = 0) -> Numbers:
        """q for each of the coming `years` of a life now aged `age`; 1 past the table's end."""
        at = age - self.first_age + np.arange(years)
        rates = np.where(at < 0, np.nan, np.append(self.q, 1.0)[np.clip(at, 0, len(self.q))])
        issue = age - years_since_issue - self.first_issue_age
        if self.select is not None and 0 <= issue < len(self.select):
            select = self.select[issue, years_since_issue : years_since_issue + years]
            rates[: len(select)] = np.where(np.isnan(select), rates[: len(select)], select)
        if np.isnan(rates).any():
            raise InputError(
                f"{age} is below {self.first_age}, the first age of the mortality table. Add the younger ages to it.",
                "age",
            )
        return rates

    def must_cover(self, policies: Policies) -> None:
        """Names every policy that is too young for the table."""
        distinct, which = np.unique(policies.lives, axis=0, return_inverse=True)
        uncovered = []
        for number, (age, completed) in enumerate(distinct.tolist()):
            try:
                self.rates(age, max(self.first_age - age, 0), completed)
            except InputError:
                uncovered.append(number)
        if (young := np.isin(which.ravel(), uncovered)).any():
            lines, youngest = np.array(policies.lines)[young].tolist(), policies.lives[young, 0].min()
            count = f"{len(lines):,} policies were" if len(lines) > 1 else "one policy was"
            raise InputError(
                f"the mortality table starts at age {self.first_age}, and {count} younger on the last anniversary: "
                f"{line_ranges(lines)} of the policy list.\n"
                f"Add rates from age {youngest} to the table, take those policies out of the list, "
                "or remove the table to use Makeham's law."
            )
