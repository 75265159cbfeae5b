"""The columns that the user's statements are about."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from drivers.files.meaning.stated import Stated, Statement, parse_statement
from drivers.files.table import Column, Table
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import _, joined
from procedures.vibration.recording import places_of

Statements = dict[Column, Statement]


def statements_about(table: Table, stated: Stated) -> tuple[Statements, list[Notice]]:
    tach = [] if stated.tach is None or stated.tach.lower() == "none" or pulse_file(table, stated) else [stated.tach]
    wanted = [name.strip() for name in (*(stated.channels or ()), *tach, *stated.columns)]
    numbered = _numbered(table, [int(name) for name in wanted if name.isdecimal()])
    named = {name: _named(table, numbered, name) for name in wanted}
    statements = {named[name.strip()]: Statement("sensor") for name in stated.channels or ()}
    statements |= {named[name.strip()]: Statement("tach") for name in tach}
    for name, text in stated.columns.items():
        column, statement = named[name.strip()], parse_statement(text)
        statements[column] = replace(statement, role=statement.role or statements.get(column, statement).role)
    notices = [
        Notice(
            "column-assumed",
            _(
                "Column {number} was taken to be {name}: times and flags are not counted.",
                number=name,
                name=column.name,
            ),
        )
        for name, column in named.items()
        if name.isdecimal() and name != column.name and table.columns.index(column) + 1 != int(name)
    ]
    return statements, notices


def pulse_file(table: Table, stated: Stated) -> Path | None:
    """The file that the tach names, unless it names a column."""
    name = (stated.tach or "").strip()
    if not name or name.isdecimal() or places_of(name, [column.name for column in table.columns]):
        return None
    path = stated.folder / name.replace("\\", "/")
    path = Path(name) if not _is_file(path) and _is_file(Path(name)) else path
    # A name with an ending is meant as a file, so that its absence is reported as a file's.
    return path if path.suffix.lower() in (".csv", ".txt", ".tsv", ".dat") or _is_file(path) else None


def _is_file(path: Path) -> bool:
    try:
        return Path(str(path).partition("#")[0]).is_file()
    except OSError:
        return False


def _numbered(table: Table, numbers: list[int]) -> Sequence[Column]:
    """Numbers count the columns of plain numbers. Where one is too large for that, all count every column."""
    plain = [column for column in table.columns if column.cells == "numbers"]
    return plain if max(numbers, default=0) <= len(plain) else table.columns


def _named(table: Table, numbered: Sequence[Column], wanted: str) -> Column:
    """Finds a column by its name, by that without its unit, or else by its number."""
    names = [column.name for column in table.columns]
    places = places_of(wanted, names)
    if len(places) == 1 and (not wanted.isdecimal() or names[places[0]] == wanted):
        return table.columns[places[0]]
    if wanted.isdecimal() and 0 < int(wanted) <= len(numbered):
        return numbered[int(wanted) - 1]
    remedy = _("Choose from {names}.", names=joined(names[:40]))
    if places:
        raise SpindlewiseError(_("There is more than one channel '{name}'.", name=wanted), remedy)
    raise SpindlewiseError(_("There is no channel '{name}'.", name=wanted), remedy)
