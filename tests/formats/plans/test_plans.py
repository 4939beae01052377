import csv
import io
from datetime import datetime
from xml.etree import ElementTree

import pytest
from openpyxl import load_workbook

import heatplan
from heatplan.formats.plans import PLAN_FORMATS
from heatplan.formats.request import load_request

NAMES = ["풍력 샤프트", "=1+1", "<script>alert(1)</script>", "<r><t>x</t></r>", "a;@b"]
SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture(scope="module")
def plan():
    request = load_request(
        {
            "name": "<script>\x01",
            "start": "2027-03-01T06:00:00+09:00",
            "furnaces": [{"id": "=F", "capacity": 10, "turnaround": 1, "downtime": [{"start": 0, "end": 2}]}],
            "products": [
                {"id": f"00{n}", "name": name, "weight": 1, "duration": 4, "due": 5 + 10 * n}
                for n, name in enumerate(NAMES)
            ],
        }
    )
    return request, heatplan.solve(request, {"time_limit": 5, "threads": 1})


def test_csv_has_a_mark_for_excel_and_no_formula(plan):
    data = PLAN_FORMATS["csv"].write(*plan)
    rows = sorted(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))), key=lambda row: row["Product"])
    assert data.startswith(b"\xef\xbb\xbf")
    assert [row["Name"] for row in rows] == [NAMES[0], "'=1+1", *NAMES[2:4], "a;'@b"]
    assert [rows[0][each] for each in ("Furnace", "Ends at", "Late by (h)")] == ["'=F", "2027-03-01 13:00:00", "2"]


def test_the_workbook_keeps_text_as_text_and_dates_as_dates(plan):
    book = load_workbook(io.BytesIO(PLAN_FORMATS["xlsx"].write(*plan)))
    headings, *rows = book["Products"].values
    assert book.sheetnames == ["Summary", "Loads", "Products", "Furnaces"]
    assert dict(book["Summary"].values)["Makespan (h)"] == 7
    assert [row[:2] for row in rows] == [(f"00{n}", name) for n, name in enumerate(NAMES)]
    assert rows[0][headings.index("Complete at")] == datetime(2027, 3, 1, 13)
    assert not any(cell.data_type == "f" for sheet in book for row in sheet.rows for cell in row)


def test_the_chart_shows_setups_downtime_and_lateness_and_no_markup_of_users(plan):
    chart = ElementTree.fromstring(PLAN_FORMATS["svg"].write(*plan))
    (load,) = chart.findall(f"{SVG}g[@class='load']")
    setup, bar = (float(each.get("width")) for each in load.findall(f"{SVG}rect"))
    assert bar / setup == pytest.approx(4, rel=0.01)
    assert load.find(f"{SVG}path[@class='late']") is not None
    assert chart.find(f"{SVG}g/{SVG}rect[@fill='url(#downtime)']") is not None
    assert all(name in load.findtext(f"{SVG}title") for name in NAMES)
    assert not list(chart.iter(f"{SVG}script"))


def test_an_empty_plan_is_written_in_every_format():
    request = load_request({"furnaces": [{"id": "F", "capacity": 1}], "products": []})
    written = {name: each.write(request, heatplan.solve(request)) for name, each in PLAN_FORMATS.items()}
    assert written["csv"].count(b"\n") == 1
    assert b"no loads" in written["svg"]
    assert load_workbook(io.BytesIO(written["xlsx"]))["Loads"].max_row == 1
