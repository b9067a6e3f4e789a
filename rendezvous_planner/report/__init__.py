"""Private. Plots and the HTML pages."""
