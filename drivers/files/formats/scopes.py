"""Oscilloscopes' CSV files: those of their layouts that are not plain tables."""

import re
from dataclasses import replace

from drivers.files.formats.delimited import parse_table
from drivers.files.headings import heading_of, own_heading
from drivers.files.table import Column, Table
from procedures.core.errors import Notice
from procedures.core.messages import _
from procedures.core.units import NUMBER

_HEAD = 4000
_SEPARATOR = re.compile("[;\t]")
_OWN_FIRST_LINE = re.compile(
    r'^(?:"?x-axis|"?record length"?[,;\t]|.*[,;\t] *"?(?:increment\b|tinc))', re.IGNORECASE | re.MULTILINE
)
_RIGOL_VOLTS = re.compile(r"\b(CH\d)V\b")
_SETTINGS_AND_DATA = 6


def parse_text(text: str) -> Table:
    """Any text table, a scope's or not. Lines keep their numbers."""
    # A title, or a spreadsheet's sep= line, may stand above the scope's own first line.
    own = _OWN_FIRST_LINE.search(text[:_HEAD])
    line, whole = (1 + text.count("\n", 0, own.start()), text[own.start() :]) if own else (1, text)
    head = whole[:_HEAD].split("\n")
    # A spreadsheet may have saved it again with another separator.
    separator = found[0] if (found := _SEPARATOR.search(head[0])) else ","
    rows = [_cells(row, separator) for row in head]
    first = [cell.lower() for cell in rows[0]]
    if "increment" in first and "start" in first and len(rows) > 2:
        header = [row[: first.index("start")] for row in rows[:2]]
        return _with_step_in_header(whole, line, separator, header, rows[1][first.index("increment") :])
    if steps := [cell.partition("=")[2] for cell in first if cell.startswith("tinc")]:
        names = next(index for index, cell in enumerate(first) if cell.startswith(("t0", "tinc")))
        return _with_step_in_header(whole, line, separator, [rows[0][:names]], steps)
    if first[0] == "record length" and len(first) > 4 and NUMBER.fullmatch(first[3]) and NUMBER.fullmatch(first[4]):
        return _with_settings_beside(whole, line, separator, rows)
    if first[0] == "x-axis":
        # Keysight leaves the values of the first or last rows empty.
        decimal_comma = "" if separator == "," else ","
        bare = rf"\n[-+.\dEe{decimal_comma}]+{separator}+ *(?=\n|\Z)"
        if start := re.search(rf"\A(?:.*\n).*((?:{bare})+)", whole):
            whole = whole[: start.start(1)] + "\n" * start[1].count("\n") + whole[start.end(1) :]
        lines = whole.rstrip().split("\n")
        while re.fullmatch(bare, f"\n{lines[-1]}"):
            lines.pop()
        return parse_table("\n".join(lines), line)
    if re.match(r"Time\(s\)(.CH\dV)+", text):
        text = _RIGOL_VOLTS.sub(r"\1 [V]", text, count=head[0].count("CH"))
    return _with_settings(parse_table(text), [_cells(row, separator) for row in text[:_HEAD].split("\n")])


def _cells(line: str, separator: str) -> list[str]:
    return [cell.strip().strip('"') for cell in line.split(separator)]


def _with_step_in_header(text: str, line: int, separator: str, header: list[list[str]], step: list[str]) -> Table:
    """Rigol: the samples are numbered or bare, and the header has the time between them."""
    names = _RIGOL_VOLTS.sub(r"\1 [V]", "".join(separator.join(row) + "\n" for row in header))
    table = parse_table(names + text.split("\n", len(header))[-1], line)
    step_s = float(step[0].strip().replace(",", ".")) if step and NUMBER.fullmatch(step[0].strip()) else 0
    if step_s <= 0:
        return table
    columns = []
    for column in table.columns:
        if column.heading.name.upper() == "X" and not column.counts_rows:
            # Rows are missing, which a column of times will show.
            columns.append(replace(column, heading=own_heading(column.name, "s"), values=column.values * step_s))
        elif column.heading.name.upper() != "X":
            columns.append(replace(column, step_s=step_s))
    return replace(table, columns=tuple(columns))


def _with_settings_beside(text: str, line: int, separator: str, rows: list[list[str]]) -> Table:
    """Tektronix: three columns of settings, then time and value, and so on for each channel."""
    starts = range(0, len(rows[0]) - 4, _SETTINGS_AND_DATA)
    settings = [{row[start].lower(): row[start + 1] for row in rows if len(row) > start + 1} for start in starts]
    names = [
        f"{channel.get('source') or f'ch{n}'} [{channel.get('vertical units', '')}]"
        for n, channel in enumerate(settings, 1)
    ]
    time = f"Time [{settings[0].get('horizontal units') or 's'}]"
    wanted = [3, *(start + 4 for start in starts)]
    lines = (_cells(row, separator) for row in text.split("\n"))
    body = "\n".join(separator.join(cells[index] for index in wanted if index < len(cells)) for cells in lines)
    table = parse_table(f"{separator.join([time, *names])}\n{body}", line - 1)
    columns = tuple(
        replace(column, heading=replace(column.heading, name=column.heading.name.split(" [")[0]))
        for column in table.columns
    )
    return _with_settings(replace(table, columns=columns), [row[:2] for row in rows[:1]])


def _with_settings(table: Table, rows: list[list[str]]) -> Table:
    """Siglent and later Tektronix models list their settings above the table."""
    # Siglent may list all its channels in one cell, as in "CH1:V CH2:V".
    settings = {
        row[0].lower(): [part.rpartition(":")[2] for cell in row[1:] for part in re.split(r" +(?=\w+:)", cell) if part]
        for row in rows
    }
    units = settings.get("vertical units", [])
    if units and len(units) == len(table.columns) - 1:
        table = replace(table, columns=(table.columns[0], *map(_in_unit, table.columns[1:], units)))
    stated = next(iter(settings.get("record length", [])), "").replace(",", ".")
    if NUMBER.fullmatch(stated) and float(stated) > len(table.line_numbers) + 1:
        message = _(
            "The header counts {stated:.0f} samples, and the file holds {held}.",
            stated=float(stated),
            held=len(table.line_numbers),
        )
        table = replace(table, notices=(*table.notices, Notice("cut-short", message)))
    return table


def _in_unit(column: Column, unit: str) -> Column:
    if column.heading.unit and column.heading.unit.unit:
        return column
    return replace(column, heading=heading_of(column.name, unit, strict=False))
