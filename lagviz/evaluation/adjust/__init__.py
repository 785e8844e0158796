"""What is taken out of a panel before any model sees it, and put back into the model's forecasts."""
