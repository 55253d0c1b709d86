"""The sidebar: everything that a solve depends on."""
