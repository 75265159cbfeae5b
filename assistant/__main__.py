"""`python -m assistant` is the `spindlewise` command."""

from assistant.cli import main

main(prog_name="spindlewise")
