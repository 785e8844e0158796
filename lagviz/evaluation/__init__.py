"""How well a forecasting model does: sweeps, backtests, intervals and significance."""
