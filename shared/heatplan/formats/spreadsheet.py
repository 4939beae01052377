"""Writes xlsx workbooks, in which text is always text."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any
from unicodedata import east_asian_width

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

_MEASURED_ROWS = 200
_WIDEST = 90  # characters


class Share(float):
    """A fraction that is shown as a percentage."""


Value = str | int | float | Decimal | datetime | None


@dataclass(frozen=True)
class Page:
    """One sheet. Its first row is its headings."""

    name: str
    rows: Sequence[Sequence[Value]]
    is_list: bool = True  # of like rows, which can be filtered
    text_columns: Sequence[int] = ()  # where what is typed later keeps its leading zeros


def write_workbook(pages: Sequence[Page]) -> bytes:
    from xlsxwriter import Workbook  # slow to import

    file = io.BytesIO()
    with Workbook(file, {"in_memory": True, "remove_timezone": True}) as book:
        for page in pages:
            _write_page(book, page)
    return file.getvalue()


def _write_page(book: Any, page: Page) -> None:
    sheet = book.add_worksheet(page.name)
    align = {} if page.is_list else {"align": "left"}
    heading = book.add_format({"bold": True, "bg_color": "#E8EDF2", "bottom": 1})
    text, date, share, number = (
        book.add_format({"num_format": code, **align}) for code in ("@", "yyyy-mm-dd hh:mm", "0.0%", "General")
    )
    for row, values in enumerate(page.rows):
        for column, value in enumerate(values):
            if isinstance(value, str):
                style = None if row else heading
                if value.startswith("<r>"):  # XlsxWriter would copy this into the file as markup
                    sheet.write_rich_string(row, column, value[0], text, value[1:])
                else:
                    sheet.write_string(row, column, value, style)
            elif isinstance(value, datetime):
                sheet.write_datetime(row, column, value, date)
            elif value is not None:
                sheet.write_number(row, column, float(value), share if isinstance(value, Share) else number)
    for column in range(max(map(len, page.rows))):
        width = max(_width(values[column]) for values in page.rows[:_MEASURED_ROWS] if column < len(values))
        sheet.set_column(column, column, min(width + 4, _WIDEST), text if column in page.text_columns else None)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
    sheet.freeze_panes(1, 0)
    if page.is_list and len(page.rows) > 1:
        sheet.autofilter(0, 0, len(page.rows) - 1, len(page.rows[0]) - 1)


def text_width(text: str) -> int:
    """In Latin letters, of which a Korean syllable takes two."""
    return len(text) if text.isascii() else sum(1 + (east_asian_width(each) in "WF") for each in text)


def _width(value: Value) -> int:
    if isinstance(value, str):
        return text_width(value)
    return 14 if isinstance(value, datetime) else len(f"{value or 0:.1f}")
