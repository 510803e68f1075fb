"""Sweeps, forecasts and budgets from users' files and frames. It joins `fleet`, which computes, to `io`."""

from ..fleet.budget import Allocation
from ..fleet.outlook import Forecast
from .forecasting import allocate, forecast
from .sweeping import Sweep, sweep

__all__ = ["Allocation", "Forecast", "Sweep", "allocate", "forecast", "sweep"]
