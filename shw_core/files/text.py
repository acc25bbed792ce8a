"""Text tables as people, Fortran programs and spreadsheets save them."""

import codecs
import csv
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.advice import ShwError
from ..findings import Finding, of_skies
from ..sphere.grid import Array
from . import headings, lookalikes
from .columns import plain

_COMMENT = ("%", "!", "//", "```")
_MISSING = ("", "na", "n/a", "#n/a", "null", "none", "--", "-", "unseen")
_PLAIN = str.maketrans({"−": "-", "\ufeff": "", "\x1a": ""})
_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+(?:[eEdD][-+]?\d+)?")
# Thousands that cannot be mistaken, because a decimal mark or a second separator follows.
_GROUPED = re.compile(r"[-+]?\d{1,3}([,.' ])\d{3}(?:(?:\1\d{3})*(?!\1)[.,]\d+|(?:\1\d{3})+)")
_COMPLEX = re.compile(r"\d[-+][\d.]{1,30}(?:[eE][-+]?\d+)?[ji]\b")
_COMMA_OR_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


@dataclass(frozen=True)
class Table:
    """The numbers of a text table, with its column names and the text above them."""

    columns: Array  # (column, row)
    names: list[str]  # "" where there is none
    preamble: str  # all text above the numbers
    trusted: bool  # that the names are not the words of a title
    findings: tuple[Finding, ...]
    empty: tuple[str, ...]  # the names of the columns that were left out for having no number

    def refuse_empty(self, name: str, wanted: str | int | None, likely: Sequence[str]) -> None:
        """Refuse the table if the `wanted` column, or else the first of the `likely` names, has no number."""
        filled = list(map(plain, self.names))
        for key in likely if wanted is None else (plain(str(wanted)),):
            if key in filled:
                return
            for column in self.empty:
                if key and plain(column) == key:
                    raise empty_column(column, name)


def empty_column(column: str, name: str) -> ShwError:
    which = f"The column {column!r}" if column else "The column of values"
    return ShwError(f"{which} of {name} is empty, or holds no plain number. Export the table again.")


def _decode(content: bytes, name: str) -> str:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif content[:40].count(0) >= 15:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:  # numbers read the same in every legacy code page
        text = content.decode("cp1252", errors="replace")
    if "\0" in text:
        raise ShwError(f"{name} is not FITS, .npy or a text table.")
    if text.isascii() and "\x1a" not in text:
        return text
    return unicodedata.normalize("NFKC", text).translate(_PLAIN)


def _split(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        return [cell.strip("\"'") for cell in line.split()]
    return [cell.strip(" '") for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]


def _ungrouped(cell: str) -> str:
    match = _GROUPED.fullmatch(cell)
    return cell.replace(match[1], "") if match else cell


def _number(cell: str) -> float:
    cell = _ungrouped(cell)
    if cell.lower() in _MISSING:
        return np.nan
    if _DECIMAL_COMMA.fullmatch(cell):
        cell = cell.replace(",", ".")
    return float(cell.replace("D", "e").replace("d", "e").replace("_", "?"))  # Fortran writes 1.0D+03


def _without_comment(line: str) -> str:
    return re.split(r"#(?!N/A|[A-Z/0]+[!?])", line, maxsplit=1)[0]  # not a spreadsheet's #REF!


def _is_number(cell: str) -> bool:
    try:
        _number(cell)
    except ValueError:
        return False
    return cell.lower() not in _MISSING


def _numeric_cells(line: str) -> list[bool]:
    cells = re.split(r"[\s,;|\"']+", _without_comment(line))
    return [_is_number(cell) for cell in cells if cell.lower() not in _MISSING]


def _is_data(line: str) -> bool:
    """Tell whether a line is a row of data: all numbers, or two numbers and then anything else."""
    numeric = _numeric_cells(line)
    return bool(numeric) and all(numeric[:2])


def _delimiter(rows: list[str]) -> str | None:
    """Guess the delimiter from a sample of the rows. None stands for any white space."""
    sample = [_without_comment(row) for row in rows[:: max(1, len(rows) // 200)]]
    for delimiter in ";|":
        if delimiter in sample[0]:
            return delimiter
    text = "\n".join(sample)
    if "," not in text:
        ragged = len({len(row.split()) for row in sample}) > 1  # tabs around empty cells
        return "\t" if ragged and "\t" in text else None
    spaced = re.search(r"\d[ \t]+[-+\d]", text) or any("," not in row for row in sample)
    if spaced and "." not in text:  # commas inside spaced numbers are decimal marks
        return None
    if all("\t" in row for row in sample) and not re.search(r",(?!\d)|(?<!\d),", text):
        return "\t"
    grouped = all(_GROUPED.fullmatch(cell) for cell in _split(text, None) if "," in cell)
    return None if spaced and grouped else ","


def _check_commas(table: list[list[str]], delimiter: str | None, name: str, notes: list[Finding]) -> None:
    """Refuse or note numbers such as 1,014, which is a thousand in one country and about 1 in another."""
    marked = [cell for cells in table for cell in cells if "," in cell and _is_number(cell)]
    if marked and all(map(_COMMA_OR_THOUSANDS.fullmatch, marked)):
        whole = any(
            0 < sum("," in cell for cell in column) < len(column) for column in zip(*table, strict=True)
        )
        doubt = f"In {name}, the comma of {marked[0]!r} could be a thousands separator or a decimal mark"
        if delimiter == "," or whole:
            raise ShwError(f"{doubt}. Save the numbers with a decimal point and no thousands separator.")
        notes.append(of_skies.decimal_comma_assumed(name, marked[0]))


def _remedy(cells: list[str]) -> str:
    cell = next(cell for cell in cells if not _is_number(cell) and cell.lower() not in _MISSING)
    if re.fullmatch(r"\([\d.,]+\)|[\d.,]+-", cell):
        return f"Write {cell!r} with a minus sign in front."
    grouped = re.fullmatch(r"[-+\d][\d.,' ]+", cell)
    return "Use no thousands separator." if grouped else f"Mend or empty the cell {cell[:30]!r}."


def _parse(numbered: list[tuple[int, str]], delimiter: str | None, name: str, notes: list[Finding]) -> Array:
    lines = [line for _, line in numbered]
    try:
        return np.loadtxt(lines, delimiter=delimiter, ndmin=2, comments=None)
    except ValueError:
        pass  # go line by line, to read what NumPy does not or to name the line at fault
    try:
        table = [_split(_without_comment(line), delimiter) for line in lines]
    except csv.Error:
        raise ShwError(f"{name} has a cell far too long to be a number.") from None
    width = len(table[0])
    remarks = [
        not any(
            _is_number(row[at]) or re.fullmatch(r"[-+\d][\d.,' ]+", row[at]) for row in table if at < len(row)
        )
        for at in range(width)
    ]
    rows, marks = [], set()
    for (number, line), cells in zip(numbered, table, strict=True):
        where = f"Line {number} of {name}, {line.strip()[:60]!r},"
        if len(cells) != width:
            raise ShwError(f"{where} has {len(cells)} values, but the first row has {width}.")
        cells = ["" if remark else cell for cell, remark in zip(cells, remarks, strict=True)]
        try:
            rows.append([_number(cell) for cell in cells])
        except ValueError:
            raise ShwError(f"{where} is not all plain numbers. {_remedy(cells)}") from None
        marks |= {mark for mark in ".," for cell in cells if mark in _ungrouped(cell)}
        if len(marks) > 1:
            raise ShwError(f"{where} mixes decimal points and commas. Use one, and no thousands separator.")
    _check_commas(table, delimiter, name, notes)
    return np.array(rows)


def _names(preamble: list[str], delimiter: str | None, count: int) -> tuple[list[str], bool]:
    """Find `count` column names in the last lines above the numbers, and tell whether they can be trusted."""
    for line in reversed(preamble[-4:]):
        line = re.sub(r"\s+(?=[\[(])", "", line.lstrip("#%!/ "))  # "T [mK]" is one name
        for attempt in (delimiter, "\t", None):
            try:
                cells = _split(line, attempt)
            except csv.Error:
                continue
            if len(cells) == count and (count > 1 or " " not in line.strip()) and re.search(r"[^\W\d]", line):
                cells = [re.sub(r"^\d+:", "", cell) for cell in cells]  # CLASS writes 1:l 2:TT
                if not headings.is_title(cells, attempt is None):
                    return cells, headings.are_names(cells, attempt is None)
    return [""] * count, False


def read_table(content: bytes, name: str) -> Table:
    """Parse the bytes of a text table, whatever its encoding, delimiter and decimal mark."""
    lines = _decode(content, name).splitlines()
    first = next((index for index, line in enumerate(lines[:10_000]) if _is_data(line)), None)
    if any(_COMPLEX.search(line) for line in lines[-3:] if not line.lstrip().startswith(("#", *_COMMENT))):
        raise lookalikes.complex_values(name)
    if first is None:
        raise ShwError(f"{name} is not FITS or .npy, and has no rows of numbers.")
    numbered = [
        (number, line)
        for number, line in enumerate(lines[first:], first + 1)
        if line.strip(' \t,;|"')
        and (_without_comment(line).strip() and not line.lstrip().startswith(_COMMENT))
    ]
    delimiter = _delimiter([line for _, line in numbered])
    if not numbered:
        raise ShwError(f"{name} has no rows of numbers.")
    notes: list[Finding] = []
    columns = _parse(numbered, delimiter, name, notes).T
    preamble = [line.strip("\r\n") for line in lines[:first] if line.strip(' \t,;|"')]
    above = preamble[-1] if preamble else ""  # a damaged first row must not pass for a title
    if _numeric_cells(above)[:1] == [True] and len(_split(above[:1000], delimiter)) == len(columns):
        raise ShwError(f"The first row of {name}, {above.strip()[:60]!r}, is not all plain numbers.")
    names, trusted = _names(preamble, delimiter, len(columns))
    filled = np.flatnonzero([not np.isnan(column).all() for column in columns])
    empty = tuple(names[at] if trusted else "" for at in range(len(columns)) if at not in filled)
    if 0 < filled.size < len(columns):  # a spreadsheet leaves empty columns at either side
        columns, names = columns[filled], [names[index] for index in filled]
        names, trusted = (names, trusted) if any(names) else _names(preamble, delimiter, len(columns))
    return Table(columns, names, "\n".join(preamble), trusted, tuple(notes), empty)
