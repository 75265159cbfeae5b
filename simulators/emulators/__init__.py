"""Instruments as they behave on the wire. They are strict, and share no parser with the drivers."""
