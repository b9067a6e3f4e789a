"""The paper written the obvious way, to measure the product against."""
