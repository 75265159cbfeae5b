"""The questions that set up a machine and its instruments."""
