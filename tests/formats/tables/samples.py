import io
from decimal import Decimal

import pytest
from openpyxl import Workbook

from heatplan import InvalidInputError
from heatplan.formats.files import InputFile, read_files
from heatplan.limits import Limits

FURNACES = "id,capacity\nA,5000\nB,4000\n"
ORDERS = [["id", "weight", "duration"], ["P", 2, 3]]
PLANT = [["id", "capacity"], ["A", 50], ["B", 40]]
START = "2027-03-01T06:00:00+01:00"


def read(products, furnaces=FURNACES, *more, limits=None, **overrides):
    contents = [each.encode() if isinstance(each, str) else each for each in (products, furnaces, *more) if each]
    files = [InputFile(name, data) for name, data in zip(("orders", "plant", "third"), contents, strict=False)]
    return read_files(files, limits or Limits(), overrides)


def products(*files, **overrides):
    return read(*files, **overrides)[0].problem.products


def faults(*files, **overrides):
    with pytest.raises(InvalidInputError) as caught:
        read(*files, **overrides)
    return caught.value.faults


def workbook(edit=None, **sheets):
    """A cell is a value, or a value and its number format."""
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for number, row in enumerate(rows, 1):
            for column, cell in enumerate(row, 1):
                value, code = cell if isinstance(cell, tuple) else (cell, None)
                written = sheet.cell(number, column, float(value) if isinstance(value, Decimal) else value)
                if code:
                    written.number_format = code
    if edit:
        edit(book)
    book.save(file := io.BytesIO())
    return file.getvalue()
