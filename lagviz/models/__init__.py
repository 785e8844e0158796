"""The forecasting models, a file each. `base` says what a model declares, and `registry` lists them."""
