"""A physical machine to stand in for a real one."""
