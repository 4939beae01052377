"""xlsx workbooks.

This drives openpyxl's parsers directly, and its version is held to match. Its streaming interface hides merged cells,
hidden rows and formulas that have no result, each of which would be misread in silence, and it pads every row to the
size that the file claims.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from decimal import Decimal
from functools import cache, partial
from typing import Any, cast
from xml.etree.ElementTree import iterparse

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE, is_date_format
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.utils.cell import column_index_from_string
from openpyxl.utils.datetime import from_excel
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS

from heatplan.errors import HeatplanError
from heatplan.formats.tables.faults import TableError, fault_in, unreadable
from heatplan.formats.tables.sheets import MAX_COLUMNS, Broken, Cell, Formatted, Row, Sheet, tidy
from heatplan.limits import Limits

_UNPACKED_BODIES = 4  # a workbook may unpack to this many times the limit on a body
_MOST_PACKING = 100  # real sheets pack to about a tenth
_SMALL_PART = 1 << 20
_MOST_PARTS = 2_000
_MOST_SHEETS = 100
_SLOW_PARTS = ("styles.xml", "workbook.xml", "[Content_Types].xml", ".rels")  # each element becomes an object
_LARGEST_SLOW_PART = 4 << 20

_STRING_TAG, _TEXT_TAG = f"{{{SHEET_MAIN_NS}}}si", f"{{{SHEET_MAIN_NS}}}t"
_RUNS = (_TEXT_TAG, f"{{{SHEET_MAIN_NS}}}r")  # and not a string's phonetic guide
_MERGE = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[(?![hms]+\])[^\]]*\]|[_*].')
# Korean Excel's built-in formats, which openpyxl does not list.
_EAST_ASIAN_FORMATS = dict.fromkeys((*range(27, 32), *range(34, 37), *range(50, 59)), "yyyy-mm-dd") | {
    32: "h:mm",
    33: "h:mm:ss",
}


def read_workbook(file: str, data: bytes, limits: Limits) -> list[Sheet]:
    with _refusing_damage(file):
        _check_size(file, zipfile.ZipFile(io.BytesIO(data)), limits)
        return _Workbook(file, data).sheets()


@contextmanager
def _refusing_damage(file: str) -> Iterator[None]:
    try:
        yield
    except HeatplanError:
        raise
    except Exception as error:  # openpyxl raises whatever a damaged part leads to
        raise unreadable(file, "is damaged, or is not an xlsx workbook; save it again as xlsx or CSV") from error


def _check_size(file: str, archive: zipfile.ZipFile, limits: Limits) -> None:
    """Goes by the sizes that the archive declares, past which zipfile does not unpack."""
    parts = archive.infolist()
    cure = "copy the tables into a new workbook, or save them as CSV"
    if (size := sum(part.file_size for part in parts)) > _UNPACKED_BODIES * limits.body_bytes:
        bound = f"{_UNPACKED_BODIES} times {limits.describe('body_bytes')}"
        raise unreadable(file, f"unpacks to {size:,} bytes, which is past {bound}; {cure}")
    if len(parts) > _MOST_PARTS:
        raise unreadable(file, f"has more parts than the limit of {_MOST_PARTS:,}; {cure}")
    for part in parts:
        if part.file_size > max(_SMALL_PART, _MOST_PACKING * part.compress_size):
            raise unreadable(file, f"is packed tighter than the limit of {_MOST_PACKING} to 1; {cure}")
        if part.filename.endswith(_SLOW_PARTS) and part.file_size > _LARGEST_SLOW_PART:
            raise unreadable(file, f"has styles or names past the limit of {_LARGEST_SLOW_PART:,} bytes; {cure}")
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise zipfile.BadZipFile("xlsx allows no other packing")
        if part.filename.endswith((".xml", ".rels")) and b"<!DOCTYPE" in archive.open(part).read(part.file_size):
            raise zipfile.BadZipFile("xlsx allows no document type, whose entities could expand without end")


class _Parser(WorkSheetParser):
    def parse_cell(self, element: Any) -> Any:
        kind = element.get("t")
        if kind == "inlineStr" and len(element) == 1 and len(element[0]) == 1 and element[0][0].tag == _TEXT_TAG:
            text = element[0][0].text
            element.remove(element[0])  # openpyxl would make a rich-text object of it, which takes most of the time
            return super().parse_cell(element) | {"value": text}
        cell = super().parse_cell(element)
        if cell["value"] is None and kind != "str" and element.find(FORMULA_TAG) is not None:
            cell["value"] = Broken("=", "is a formula with no saved result; open the workbook and save it again")
        elif kind == "e":
            cell["value"] = Broken(cell["value"] or "#", f"is the spreadsheet's error {cell['value']}")
        return cell


class _Workbook:
    def __init__(self, file: str, data: bytes) -> None:
        self._file = file
        self._reader: Any = ExcelReader(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        with warnings.catch_warnings(action="ignore"):  # of features that do not matter to values
            self._reader.read_manifest()
            self._reader.read_workbook()
            apply_stylesheet(self._reader.archive, self._reader.wb)
        self._strings = list(self._shared_strings())
        self._meaning = cache(self._meaning_of_style)

    def sheets(self) -> list[Sheet]:
        found = [(sheet, link) for sheet, link in self._reader.parser.find_sheets() if "chartsheet" not in link.Type]
        if len(found) > _MOST_SHEETS:
            raise unreadable(self._file, f"has more sheets than the limit of {_MOST_SHEETS}")
        if len({link.target for _, link in found}) < len(found):
            raise zipfile.BadZipFile("sheets share a part")
        return [self._sheet(sheet.name, link.target, sheet.state != "visible") for sheet, link in found]

    def _shared_strings(self) -> Iterator[str]:
        """Without the rich-text object that openpyxl makes of each, which takes most of its time."""
        if (part := self._reader.package.find(SHARED_STRINGS)) is None:
            return
        for _, element in iterparse(self._reader.archive.open(part.PartName[1:])):
            if element.tag == _STRING_TAG:
                texts = (
                    each if each.tag == _TEXT_TAG else each.find(_TEXT_TAG) for each in element if each.tag in _RUNS
                )
                yield "".join(text.text or "" for text in texts if text is not None)
                element.clear()

    def _sheet(self, name: str, path: str, hidden: bool) -> Sheet:
        sheet: Sheet = Sheet(self._file, name, lambda: self._rows(sheet, path), hidden=hidden)
        return sheet

    def _rows(self, sheet: Sheet, path: str) -> Iterator[Row]:
        with _refusing_damage(self._file):
            xml = self._reader.archive.read(path)
            merges = _merges_down(xml)
            # What follows the cells is of no use here, and openpyxl warns of parts of it.
            if (end := xml.find(b"</sheetData>")) >= 0:
                xml = xml[:end] + b"</sheetData></worksheet>"
            parser = _Parser(io.BytesIO(xml), self._strings, data_only=True)
            carried: dict[int, tuple[int, Cell]] = {}  # by column: a merged cell's last row, and its value
            for number, parsed in parser.parse():
                values = {each["column"] - 1: self._cell(each) for each in parsed if each["value"] is not None}
                values = {index: value for index, value in values.items() if value != ""}
                if not values:
                    continue
                if max(values) >= MAX_COLUMNS:
                    raise TableError([fault_in(sheet, f"there are more than {MAX_COLUMNS} columns", row=number)])
                carried = {index: each for index, each in carried.items() if each[0] >= number}
                merged = tuple(carried)
                values |= {index: value for index, (_, value) in carried.items()}
                carried |= {index: (last, values[index]) for index, last in merges.get(number, ()) if index in values}
                hidden = parser.row_dimensions.get(str(number), {}).get("hidden") in ("1", "true")
                yield Row(number, [values.get(index, "") for index in range(max(values) + 1)], hidden, merged)

    def _cell(self, parsed: Any) -> Cell:
        value = parsed["value"]
        if isinstance(value, str):
            return tidy(unescape(value) if "_x" in value else value)
        if isinstance(value, bool):
            return str(value).upper()
        if isinstance(value, int | float):
            try:
                return self._meaning(parsed["style_id"] or 0)(value)
            except (ArithmeticError, ValueError):
                return Broken("###", "is out of range for a number or a date")
        return value if isinstance(value, datetime | timedelta | Broken) else str(value)

    def _meaning_of_style(self, style: int) -> Callable[[float], Cell]:
        book = self._reader.wb
        number = book._cell_styles[style].numFmtId if style < len(book._cell_styles) else 0
        if number >= BUILTIN_FORMATS_MAX_SIZE:
            code = book._number_formats[number - BUILTIN_FORMATS_MAX_SIZE]
        else:
            code = BUILTIN_FORMATS.get(number) or _EAST_ASIAN_FORMATS.get(number, "General")
        code = code.split(";")[0]
        bare = _LITERAL.sub("", code).lower()
        if is_date_format(bare):
            is_date = "y" in bare or "d" in bare or not ("h" in bare or "s" in bare or "[" in bare)
            return partial(_date, epoch=book.epoch) if is_date else _span
        unit = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(code)).strip()
        unit = unit if any(map(str.isalpha, unit)) and not bare.rstrip().endswith(",") else ""
        digits = len(bare) if set(bare) == {"0"} else 0
        return (lambda value: Formatted(_number(value), digits, unit)) if unit or digits > 1 else _number


def _merges_down(xml: bytes) -> dict[int, list[tuple[int, int]]]:
    """By first row: the column and last row of each cell that is merged with those below it."""
    merges: dict[int, list[tuple[int, int]]] = {}
    for letters, first, last in _MERGE.findall(xml):
        if first != last:
            merges.setdefault(int(first), []).append((column_index_from_string(letters.decode()) - 1, int(last)))
    return merges


def _number(value: float) -> Decimal:
    number = Decimal(value if isinstance(value, int) else f"{value:.15g}")  # as many digits as Excel keeps
    if not number.is_finite() or number.adjusted() > 308:
        raise OverflowError
    return number


def _span(days: float) -> timedelta:
    return timedelta(seconds=round(days * 86400))


def _date(serial: float, epoch: datetime) -> Cell:
    if serial < 366:  # no order dates from 1900: this is a length of time, shown with its days
        return _span(serial)
    moment = cast(datetime, from_excel(serial, epoch))
    return (moment + timedelta(milliseconds=500)).replace(microsecond=0)
