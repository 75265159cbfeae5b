"""From raw samples to speed, orders and signal quality."""
