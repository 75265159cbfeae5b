"""Running a guide: from the operator and the instruments, or from a record."""
