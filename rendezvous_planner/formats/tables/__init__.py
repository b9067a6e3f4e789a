"""Tables of text as devices and spreadsheets save them, for tracks and power logs."""
