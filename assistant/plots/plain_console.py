"""Stand-ins for the signs that an old Windows console or a Linux text console has no glyph for."""

import os
import sys

_UPPER_DOTS, _LOWER_DOTS = 0b00011011, 0b11100100
_DOTS = {0x2800 + dots: " '.:"[bool(dots & _UPPER_DOTS) + 2 * bool(dots & _LOWER_DOTS)] for dots in range(256)}
_SIGNS = dict(zip("▸✓↻↺−╭╮╰╯╴╶╵╷┏┓┗┛┣┫┳┻╋━┃╸╺╹╻▁▂▃▅▆▇▊▎", ">+  -┌┐└┘──││┌┐└┘├┤┬┴┼─│──││▄▄▄▄███▌", strict=True))
STAND_INS = _DOTS | str.maketrans(_SIGNS)


def is_plain_console() -> bool:
    if (wish := os.environ.get("SPINDLEWISE_PLAIN")) is not None:
        return wish not in ("", "0")
    modern = {"WT_SESSION", "TERM_PROGRAM"} & set(os.environ)
    return (sys.platform == "win32" and not modern) or os.environ.get("TERM") == "linux"
