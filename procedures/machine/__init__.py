"""A machine's settings, its weights, and the one check of those against its limits."""
