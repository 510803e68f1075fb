"""Sweeps, forecasts and budgets over a table with one row for each asset.

Nothing is imported here, since a worker must load `cluster` before Polars.
"""
