"""The controls and displays that pages share."""
