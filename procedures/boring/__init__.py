"""Choosing the centrifugal force Fc that makes a bored hole round."""
