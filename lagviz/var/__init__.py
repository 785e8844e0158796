"""Vector autoregression with variable selection."""
