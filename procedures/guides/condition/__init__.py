"""The guides that look at a machine, and fit no weight."""
