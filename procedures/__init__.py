"""What is known: measurements, mathematics and the guided steps. No I/O, no UI."""
