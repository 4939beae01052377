import csv
import io
import random
from datetime import datetime, timedelta
from decimal import Decimal

import pytest

from heatplan import InvalidInputError, Product
from heatplan.formats.tables.template import write_template
from tests.formats.tables.samples import START, products, read, workbook

HEADINGS = [
    ("ID", "Part No", "품번"),
    ("Name", "Description", "제품명"),
    ("Weight", "Unit weight", "중량"),
    ("Duration", "Time (h)", "열처리 시간"),
    ("Quantity", "Qty", "수량"),
    ("Due", "Due date", "납기"),
]
DATES = ("%Y-%m-%d %H:%M", "%d.%m.%Y %H:%M:%S", "%d-%b-%y %I:%M %p", "%Y/%m/%d %H:%M")


def saved_somehow(orders, rng):
    encoding = rng.choice(("utf-8", "utf-8-sig", "utf-16", "cp949", "xlsx"))
    marks, date_form = str.maketrans(",.", rng.choice((",.", ".,", " ,"))), rng.choice(DATES)
    rows = [[rng.choice((str.upper, str.lower, " {} ".format))(rng.choice(each)) for each in HEADINGS] + ["Buyer"]]
    for each in orders:
        due = datetime(2027, 3, 1, 6) + timedelta(hours=int(each.due))
        hours = rng.choice(("{}", "{} h", "{}:00")).format(each.duration)
        cells = [f"{each.weight:,.2f}".translate(marks), hours, each.quantity or "-", due.strftime(date_form)]
        if encoding == "xlsx" and rng.random() < 0.5:
            cells = [each.weight, timedelta(hours=int(each.duration)), each.quantity, due]
        rows += [[each.id, each.name, *cells, "x; y"]] + [[""] * 7] * (rng.random() < 0.2)
    rows += [[rng.choice(("Total", "합계")), "", "", "", 99, "", ""]] * rng.randrange(2)
    order = rng.sample(range(7), 7)
    rows = [["Orders, March; draft"], []] * rng.randrange(2) + [[row[index] for index in order] for row in rows]
    if encoding == "xlsx":
        return workbook(Sheet1=rows)
    csv.writer(
        text := io.StringIO(), delimiter=rng.choice(",;\t"), lineterminator=rng.choice(("\n", "\r\n"))
    ).writerows(rows)
    return text.getvalue().encode(encoding)


@pytest.mark.parametrize("seed", range(100))
def test_orders_read_the_same_however_they_are_saved(seed):
    rng = random.Random(seed)
    orders = tuple(
        Product(
            f"{number:03}",
            Decimal(rng.randint(1, 400_000)) / 100,
            Decimal(rng.randint(1, 90)),
            rng.randint(0, 9),
            name=rng.choice(("풍력 샤프트", 'Bar 3", long', "Ring;\tcast", "Total length bar")),
            due=Decimal(rng.randint(0, 2000)),
        )
        for number in range(rng.randint(1, 8))
    )
    assert products(saved_somehow(orders, rng), start=START) == orders


@pytest.mark.parametrize("seed", range(10))
def test_a_damaged_file_is_read_or_refused_and_never_crashes(seed):
    rng = random.Random(seed)
    text = b"id;name;weight (t);time;qty;due;furnaces\nP;a;2,5;1:30;3;2027-03-04 10:00;A\nQ;b;1 t;2;1;13/03/2027;B\n"
    refusals = []
    for original in [text] * 60 + [write_template()] * 2:
        data = bytearray(original)
        for _ in range(rng.randint(1, 4)):
            place = rng.randrange(len(data))
            data[place : place + rng.randrange(4)] = rng.choices(b'0199.,;:-/"\n\r e(\xb0\xff', k=rng.randrange(4))
        try:
            read(bytes(data), start=START)
        except InvalidInputError as error:
            refusals += error.faults
    assert refusals
    assert all(fault.detail.endswith((".", "?")) for fault in refusals)
