"""Beasley's OR-Library warehouse location files: the format, the published instances and where to draw them."""
