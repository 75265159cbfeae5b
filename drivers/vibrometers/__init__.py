"""Vibrometer controllers, whose analogue output goes to a digitiser."""
