"""Problem in, Result out."""
