"""A profile that is being edited. Only the keys that change are written, so comments and all else stay as they are."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import AoT, InlineTable

from assistant.machines.profile import Profile, ProfileFile
from assistant.machines.store import save_profile
from drivers.files.text import read_text
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _

Place = tuple[str | int, ...]
"""The keys that lead to a table, such as ("balancing", "planes", 0)."""


class Draft:
    def __init__(self, text: str) -> None:
        self._original, self._document = text, tomlkit.parse(text)

    @property
    def profile(self) -> Profile:
        """The profile as it now stands. Raises if that will not do."""
        try:
            return Profile.parse(tomlkit.dumps(self._document))
        except SpindlewiseError as error:
            raise SpindlewiseError(error.cause_message, _("Correct it, or go back with Esc.")) from error

    @property
    def file(self) -> ProfileFile:
        return self.profile.file

    @property
    def is_changed(self) -> bool:
        return tomlkit.dumps(self._document) != self._original

    def check(self) -> None:
        """Raises now what would otherwise come to light only when the profile is saved."""
        _checked = self.profile

    @property
    def tables(self) -> dict[str, Any]:
        return self._document.unwrap()

    def put(self, place: Place, values: Mapping[str, Any], was: object = None) -> None:
        """Sets keys of a table, and takes out those whose value is None.

        `was` is that table as it was read. A value that it had already is left as it is written, such as "2 in".
        """
        for key, value in values.items():
            if value is None:
                self._table(place).pop(key, None)
            elif was is None or getattr(was, key, None) != value:
                self._table(place)[key] = _written(value, inline=bool(place))

    def append(self, place: Place, values: Mapping[str, Any]) -> None:
        """Adds a table to a list of tables."""
        parent = self._table(place[:-1])
        if place[-1] not in parent:
            parent[place[-1]] = tomlkit.array()
        tables = parent[place[-1]]
        tables.append(_written(values, inline=not isinstance(tables, AoT)))

    def remove(self, place: Place) -> None:
        del self._table(place[:-1])[place[-1]]

    def save(self, path: Path) -> None:
        """Writes over the file that the text came from, unless that has been changed meanwhile."""
        if read_text(path) != self._original:
            raise SpindlewiseError(
                _("{file} has been changed by another program meanwhile.", file=path.name),
                _("Go back, and begin anew."),
            )
        save_profile(self.profile, path, overwrite=True)

    def _table(self, place: Place) -> Any:
        table: Any = self._document
        for key in place:
            if isinstance(key, str) and key not in table:
                table[key] = (
                    tomlkit.inline_table()
                    if isinstance(table, InlineTable)
                    else tomlkit.table(key == "instruments" or None)
                )
            table = table[key]
        return table


def _written(value: Any, *, inline: bool) -> Any:
    if isinstance(value, Mapping):
        table = tomlkit.inline_table() if inline else tomlkit.table()
        table.update({key: _written(own, inline=True) for key, own in value.items() if own is not None})
        return table
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(_written(own, inline=True) for own in value)
        return array
    if isinstance(value, float):
        return int(value) if value.is_integer() else float(f"{value:.10g}")
    return value
