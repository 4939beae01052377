import json
import pickle
from decimal import Decimal

import pytest

from heatplan.errors import BrokenJsonError, InvalidInputError
from heatplan.formats.json_text import dump_json, parse_json


def test_decimals_are_read_exactly():
    assert parse_json(b"[0.1, 7, 123456789.123456789]") == [Decimal("0.1"), 7, Decimal("123456789.123456789")]


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le"])
def test_every_unicode_encoding_is_read(encoding, mark):
    assert parse_json(f'{mark}{{"name": "축 🔥"}}'.encode(encoding)) == {"name": "축 🔥"}


@pytest.mark.parametrize(
    ("data", "line", "column", "reason"),
    [
        (b"", 1, 1, "no text"),
        (b'{\n "a": [1,\n', 3, 1, "ends too soon"),
        (b'{\n "a": 1\n "b": 2}', 3, 2, "expecting ','"),
        (b"{\n// orders\n}", 2, 1, "no comments"),
        (b'{"a": 1} x', 1, 10, "extra data"),
        (b'{\n "a": "caf\xe9"}', 2, 11, "not valid UTF-8"),
        (b'\xef\xbb\xbf{"a": "\xff"}', 1, 8, "not valid UTF-8"),
        (b"[" * 65 + b"]" * 65, 1, 65, "limit of 64 levels"),
        (b'["[[",\n' + b"[" * 100_000, 2, 64, "limit of 64 levels"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_broken_json_is_located(data, line, column, reason):
    with pytest.raises(BrokenJsonError, match=reason) as caught:
        parse_json(data)
    assert (caught.value.line, caught.value.column) == (line, column)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_a_trailing_comma_is_named():
    with pytest.raises(BrokenJsonError, match="comma"):
        parse_json(b"[1, 2,]")


def test_nesting_up_to_the_limit_is_read():
    data = b"[" * 64 + b"]" * 64
    assert parse_json(data) == json.loads(data)


def test_repeated_keys_and_lone_surrogates_are_located_together():
    with pytest.raises(InvalidInputError) as caught:
        parse_json(rb'{"p": [{"a/b": 1, "a/b": 2}, {"id": "\ud800"}, {"\udc00": 1}]}')
    assert not isinstance(caught.value, BrokenJsonError)
    assert [fault.pointer for fault in caught.value.faults] == ["/p/0/a~1b", "/p/1/id", "/p/2"]


@pytest.mark.parametrize("pretty", [False, True])
@pytest.mark.parametrize(
    ("number", "text"),
    [
        ("439.000000", "439"),
        ("1E+3", "1000"),
        ("-0.000", "0"),
        ("0.000001", "0.000001"),
        ("-7.250", "-7.25"),
        ("999999999999999.000001", "999999999999999.000001"),
        ("1E-999999", "1E-999999"),
    ],
)
def test_decimals_are_written_as_exact_plain_numbers(number, text, pretty):
    assert dump_json([Decimal(number)], pretty=pretty) == f"[{text}]"


@pytest.mark.parametrize("number", [Decimal("NaN"), Decimal("Infinity"), float("nan"), float("-inf")])
def test_what_json_cannot_hold_is_never_written(number):
    with pytest.raises(ValueError, match="JSON"):
        dump_json({"a": number})


def test_pretty_json_gives_each_load_a_line():
    document = {"gap": 0, "furnaces": [{"id": '"축"', "loads": [{"end": Decimal("1.5"), "items": [{"n": 1}]}] * 2}]}
    text = dump_json(document, pretty=True)
    assert parse_json(text.encode()) == document
    assert text.count('\n        {"end": 1.5, "items": [{"n": 1}]}') == 2
