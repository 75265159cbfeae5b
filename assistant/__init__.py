"""What runs it: command line, TUI, runner, session record and machine profile."""

__version__ = "0.1.0"
