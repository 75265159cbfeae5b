"""How a machine is, before anything is balanced: its level, its bearings and its resonances. No dialogue."""
