"""What the models that are linear in lagged values share."""
