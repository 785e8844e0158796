"""Forecasts of many series at once, through their principal components."""
