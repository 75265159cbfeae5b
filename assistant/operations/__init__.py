"""The work behind each command, for the command line, the API and the TUI alike."""
