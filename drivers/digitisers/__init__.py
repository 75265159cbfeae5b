"""Instruments that record volts against time."""
