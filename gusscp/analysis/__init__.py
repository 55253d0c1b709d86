"""Questions that take many solves, or that read a plan."""
