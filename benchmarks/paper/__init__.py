"""The paper's results, redrawn with the product's own classes and `driver.forecast: paper`."""
