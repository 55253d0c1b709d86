"""Where to put public facilities under a carbon cap."""
