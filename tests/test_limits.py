import pytest

from heatplan.errors import InvalidInputError
from heatplan.limits import Limits


def test_an_operator_changes_a_limit_by_its_variable(monkeypatch):
    monkeypatch.setenv("HEATPLAN_MAX_BODY_BYTES", " 2048 ")
    monkeypatch.setenv("HEATPLAN_MAX_PIECES", "")
    assert Limits.from_env() == Limits(body_bytes=2048)


@pytest.mark.parametrize("text", ["many", "0", "-1", "1.5", "9" * 20])
def test_a_bad_limit_is_refused_by_name(monkeypatch, text):
    monkeypatch.setenv("HEATPLAN_MAX_LOADS", text)
    with pytest.raises(InvalidInputError, match="HEATPLAN_MAX_LOADS must be a whole number"):
        Limits.from_env()
