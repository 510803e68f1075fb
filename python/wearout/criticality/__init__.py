"""Which failure modes to work on first, from a log of work or an FMECA sheet."""

from .ranking import criticality

__all__ = ["criticality"]
