"""`effect`: a distributed-lag model that finds its own lags and bends."""
