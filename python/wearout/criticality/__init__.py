"""Which failure modes to work on first, from a log of work or an FMECA sheet."""

from .result import CriticalityRanking, criticality, criticality_ranking

__all__ = ["CriticalityRanking", "criticality", "criticality_ranking"]
