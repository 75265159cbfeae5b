"""The balancing guides."""
