"""Every setting, declared once with its unit, bounds, default and meaning."""
