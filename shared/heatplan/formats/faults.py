"""Locating and wording the faults of a document."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from difflib import get_close_matches
from itertools import islice

from heatplan.errors import Fault, InvalidInputError
from heatplan.limits import MAX_FAULTS, MAX_ID_LENGTH

_SHOWN_LENGTH = 60


def pointer_step(key: object) -> str:
    """One step of a JSON pointer (RFC 6901). The key is cut short and made encodable, as it may be anything."""
    text = _shorten(str(key), MAX_ID_LENGTH).encode(errors="backslashreplace").decode()
    return "/" + text.replace("~", "~0").replace("/", "~1")


def refuse(faults: Iterable[Fault]) -> None:
    """Raise if there are any faults. It stops looking once there are more than anyone would read."""
    found = list(islice(faults, MAX_FAULTS + 1))
    if len(found) > MAX_FAULTS:
        found[-1] = Fault("", f"there are more faults; only the first {MAX_FAULTS:,} are listed")
    if found:
        raise InvalidInputError(found)


def describe(value: object) -> str:
    """A short, printable name for a value that was refused."""
    match value:
        case None:
            return "null"
        case bool():
            return str(value).lower()
        case str():
            return repr(_shorten(value, _SHOWN_LENGTH))
        case int() if value.bit_length() > 3 * _SHOWN_LENGTH:
            return "a number of that size"
        case int() | float() | Decimal():
            return _shorten(str(value), _SHOWN_LENGTH)
        case Mapping():
            return "an object"
        case list() | tuple():
            return "a list"
    return f"a value of type {type(value).__name__}"


def nearest(word: str, known: Iterable[str]) -> str | None:
    matches = get_close_matches(word[:_SHOWN_LENGTH].strip().lower(), list(known), n=1)
    return matches[0] if matches else None


def is_unicode(text: str) -> bool:
    """Whether the text can be stored at all: a JSON escape can spell half of a surrogate pair, which cannot."""
    try:
        text.encode()
    except UnicodeEncodeError:
        return False
    return True


def _shorten(text: str, length: int) -> str:
    return text if len(text) <= length else text[:length] + "..."
