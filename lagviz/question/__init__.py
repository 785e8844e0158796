"""From the names of a target and its drivers to their values, side by side on one step."""
