"""From a trace or points to reference circles and lobes."""
