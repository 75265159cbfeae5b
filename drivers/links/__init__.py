"""Moving bytes to and from an instrument."""
