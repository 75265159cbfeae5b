"""The profile's schema, its store, and what is remembered of a machine."""
