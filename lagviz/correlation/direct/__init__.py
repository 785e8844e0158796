"""Direct links between many series, and how a shock spreads along them."""
