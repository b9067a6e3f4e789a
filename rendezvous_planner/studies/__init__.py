"""Questions that take whole flights to answer: evaluation, references and replay."""
