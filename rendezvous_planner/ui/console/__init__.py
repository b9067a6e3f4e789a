"""The live console: a page for the operator and one for the driver. Nothing in flight needs it."""
