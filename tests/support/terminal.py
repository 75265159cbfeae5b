"""A command in a pseudo-terminal of its own."""

import os
import select
import subprocess
import time
from contextlib import contextmanager, suppress


class Terminal:
    def __init__(self, child, descriptor):
        self.child, self.descriptor = child, descriptor

    def read(self):
        return os.read(self.descriptor, 1 << 20) if select.select([self.descriptor], [], [], 0.1)[0] else b""

    def wait_for(self, words, key=b""):
        """Presses the key now and then, until the words show: sooner if the screen has answered the last one."""
        seen, pressed, deadline = b"", time.monotonic(), time.monotonic() + 120
        seen_at_press = 0
        while words not in seen:
            assert time.monotonic() < deadline, seen[-2000:]
            seen += self.read()
            if key and time.monotonic() > pressed + (0.5 if len(seen) > seen_at_press else 2):
                os.write(self.descriptor, key)
                pressed, seen_at_press = time.monotonic(), len(seen)

    def close(self):
        descriptor, self.descriptor = self.descriptor, -1
        with suppress(OSError):
            os.close(descriptor)


@contextmanager
def in_terminal(*command, **options):
    import pty
    import termios

    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    with subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, **options) as child:
        os.close(theirs)
        terminal = Terminal(child, ours)
        try:
            yield terminal
        finally:
            child.kill()
            terminal.close()
