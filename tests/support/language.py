"""A made-up language with no Latin letter in it, so that any English that escapes translation shows."""

import re
import string
from gettext import NullTranslations

from procedures.core.reader import PLACE, Preferences

_LETTERS = "абцдефгхийклмнопщрстувшжыз"
_MADE_UP = str.maketrans(string.ascii_letters, _LETTERS + _LETTERS.upper())
# Units, the names of keys on the keyboard, and the field's symbols are the same in every language.
_SYMBOLS = """g kg mg mm µm m s ms N Hz kHz V mV rpm oz lb lbf in µin mil rad cm deg UPR a f x y z G R T C X o
F esc ctrl pgup pgdn"""


class MadeUp(NullTranslations):
    def gettext(self, message):
        parts, end = [], 0
        for place in PLACE.finditer(message):
            parts += [message[end : place.start()].translate(_MADE_UP), place[0]]
            end = place.end()
        return "".join(parts) + message[end:].translate(_MADE_UP)

    def ngettext(self, msgid1, msgid2, n):
        return self.gettext(msgid1 if n == 1 else msgid2)


def made_up(units=None):
    return Preferences(units, MadeUp())


def escaped(text, users_text=""):
    """The Latin words in `text` that are neither symbols nor part of what the user wrote."""
    words = r"[A-Za-zµ]+"
    allowed = set(re.findall(words, f"{_SYMBOLS} {users_text}"))
    return {word for word in re.findall(words, text) if word not in allowed and len(word) > 1}
