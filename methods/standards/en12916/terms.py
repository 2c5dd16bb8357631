"""The compounds, groups and figures of EN 12916."""

from dataclasses import dataclass

from methods.checks import Bounds
from methods.messages import Message, say

UNIT = "% (m/m)"
CONCENTRATION_UNIT = "g/100 mL"

# 8.6, in the order of elution.
SCS1 = {
    "cyclohexane": say("Cyclohexane"),
    "phenyldodecane": say("1-Phenyldodecane"),
    "o-xylene": say("o-Xylene"),
    "hexamethylbenzene": say("Hexamethylbenzene"),
    "naphthalene": say("Naphthalene"),
    "dibenzothiophene": say("Dibenzothiophene"),
    "9-methylanthracene": say("9-Methylanthracene"),
}
SCS2 = {"chrysene": say("Chrysene"), "fame": say("FAME")}
CALIBRANTS = {"o-xylene": SCS1["o-xylene"], "fluorene": say("Fluorene"), "phenanthrene": say("Phenanthrene")}
COMPOUNDS = SCS1 | SCS2 | CALIBRANTS

# Table 1, in g/100 mL.
NOMINAL = {
    "A": {"o-xylene": 4.0, "fluorene": 2.0, "phenanthrene": 0.4},
    "B": {"o-xylene": 1.0, "fluorene": 1.0, "phenanthrene": 0.2},
    "C": {"o-xylene": 0.25, "fluorene": 0.25, "phenanthrene": 0.05},
    "D": {"o-xylene": 0.05, "fluorene": 0.02, "phenanthrene": 0.01},
}

RESULTS = {
    "mah": say("Mono-aromatic hydrocarbons (MAH)"),
    "dah": say("Di-aromatic hydrocarbons (DAH)"),
    "tah": say("Tri+ aromatic hydrocarbons (T+AH)"),
    "poly_ah": say("Polycyclic aromatic hydrocarbons (POLY-AH)"),
    "total": say("Total aromatic hydrocarbons"),
}
SUMS = {"poly_ah": ("dah", "tah"), "total": ("mah", "dah", "tah")}


@dataclass(frozen=True)
class Group:
    key: str
    short: Message
    start: str  # the markers that bound it
    end: str
    calibrant: str


GROUPS = (
    Group("mah", say("MAH"), "B", "C", "o-xylene"),
    Group("dah", say("DAH"), "C", "D", "fluorene"),
    Group("tah", say("T+AH"), "D", "E", "phenanthrene"),
)


@dataclass(frozen=True)
class Edition:
    """Where a national adoption may differ."""

    drift_percent: float  # 8.5
    fame_percent: Bounds  # 1
    baseline_clause: str
    confirmation_clause: str
