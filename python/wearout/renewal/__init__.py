"""Renewal processes, spare parts and Markov chains."""

from .markov import MarkovChain
from .process import RenewalProcess
from .stock import Spares, spares

__all__ = ["MarkovChain", "RenewalProcess", "Spares", "spares"]
