"""The guides with a weight on the boring bar."""
