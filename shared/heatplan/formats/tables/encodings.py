"""From bytes to text.

Unicode marks or proves itself. A code page does not, and an order list may hold only a few letters beyond ASCII, too
few for statistics. So the two code pages that are recognised must each yield words of their own script, and anything
else is refused with a guess at its name.
"""

import codecs
import re

from heatplan.formats.tables.faults import unreadable

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16's, with which it begins
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SAMPLE = 100_000
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_HANGUL_OR_HANJA = re.compile(r"[가-힣\u4e00-\u9fff\uf900-\ufaff]")
_KOREAN_WORD = re.compile(r"[가-힣]{2}|(?<![A-Za-z])[가-힣](?![A-Za-z])")
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0]{4}|[A-Za-zÀ-ÿ][\xa1-\xac\xaf\xb3\xb6\xb8\xb9\xbc-\xbf][a-zà-ÿ]|[ÃÂ][\x80-\xbf]"
)
_CURE = "save it as CSV UTF-8, or name its encoding with the setting `encoding`"


def decode(file: str, data: bytes, encoding: str | None, notes: list[str]) -> str:
    """`encoding` is for a file that is not Unicode, so that it can be given with files of both kinds."""
    if marked := _unicode_form(data):
        text = _strictly(file, data, marked)
    elif (utf8 := _attempt(data, "utf-8")) is not None:
        text = utf8
    elif encoding:
        text = _strictly(file, data, encoding)
    else:
        text, name = _from_code_page(file, data)
        notes.append(f"{file} was read as {name} text.")
    if _CONTROL.search(text):
        raise unreadable(file, "is neither text nor an xlsx workbook; save it as CSV or xlsx")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _unicode_form(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the empty halves of its digits and delimiters.
    even, odd = data[:_SAMPLE:2].count(0), data[1:_SAMPLE:2].count(0)
    if max(even, odd) > max(4 * min(even, odd), min(len(data), _SAMPLE) // 20):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _from_code_page(file: str, data: bytes) -> tuple[str, str]:
    if _CONTROL.search(data[:_SAMPLE].decode("latin-1")):
        raise unreadable(file, "is neither text nor an xlsx workbook; save it as CSV or xlsx")
    damaged = data.decode("utf-8", "replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", damaged)) > 3 * damaged.count("\ufffd"):
        _strictly(file, data, "utf-8")  # it is UTF-8 but for a stray byte, whose line this names
    if (korean := _attempt(data, "cp949")) and _is_korean(korean):
        return korean, "Korean (CP949)"
    if (western := _attempt(data, "cp1252")) and not _NOT_WESTERN.search(western):
        return western, "Western (Windows-1252)"

    from charset_normalizer import from_bytes

    guess = from_bytes(data[:_SAMPLE]).best()
    hint = f" (it may be {guess.encoding})" if guess else ""
    raise unreadable(file, f"is not in Unicode, CP949 or Windows-1252{hint}; {_CURE}")


def _is_korean(text: str) -> bool:
    """Other text that passes for CP949 comes out as rare syllables and Hanja, or as a syllable inside a Latin word."""
    letters = _HANGUL_OR_HANJA.findall(text)
    if not letters:  # but perhaps signs such as ㎏ or Φ, whose two bytes make no Western word
        return not re.search(r"[^\x00-\x7f]", re.sub(r"[\u0391-\u03c9\u2100-\u33ff\uff01-\uff5e°±×Ø]", "", text))
    everyday = {each for each in set(letters) if "가" <= each <= "힣" and len(each.encode("euc-kr")) == 2}
    return sum(each in everyday for each in letters) >= 0.85 * len(letters) and bool(_KOREAN_WORD.search(text))


def _attempt(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return None


def _strictly(file: str, data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "ignore").count("\n") + 1
        raise unreadable(file, f"is not valid {encoding} at line {line}; save it again as CSV UTF-8") from None
