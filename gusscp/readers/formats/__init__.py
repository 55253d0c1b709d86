"""Bytes in, raw tables out: one module for each kind of file."""
