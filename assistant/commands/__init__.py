"""The work behind each command that prints a result."""
