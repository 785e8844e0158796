"""What Selection, Network, Error map and Forecast share."""
