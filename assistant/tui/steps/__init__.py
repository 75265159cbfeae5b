"""A guide's step as the operator gets it."""
