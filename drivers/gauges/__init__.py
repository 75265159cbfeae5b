"""Length gauges that answer with one reading a line."""
