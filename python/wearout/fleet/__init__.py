"""Work on a frame with one row for each asset: sweeps, forecasts and budgets. `fleet_io` adds the files."""
