"""From records of failures and suspensions to a life law."""

from .estimation import fit
from .nonparametric import KaplanMeier, LifeTable, kaplan_meier, life_table
from .result import Fit

__all__ = ["Fit", "KaplanMeier", "LifeTable", "fit", "kaplan_meier", "life_table"]
