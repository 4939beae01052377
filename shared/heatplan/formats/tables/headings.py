"""Which column holds which field."""

import re
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple
from unicodedata import normalize

from heatplan.formats.tables.faults import listed
from heatplan.formats.tables.sheets import Row, column_letter, shown
from heatplan.formats.tables.units import Unit, symbols, unit_named
from heatplan.formats.tables.vocabulary import ID_OR_NAME, ROLES, Kind, Role, key

_LONGEST_HEADING = 100
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_LAST_WORD = re.compile(r"(.+?)(?:[\s_/,-]+in)?[\s_/,-]+(\w+(?:/\w+)?)\.?", re.DOTALL)
# What may stand in brackets beside a unit without changing what the numbers mean.
_HARMLESS = frozenset(
    "in per each ea pc pcs piece unit net gross max optional required hh mm ss hhmm 단위 개 개당 최대".split()  # noqa: SIM905
)
_MEASURES: tuple[Kind, ...] = ("weight", "area", "hours")

_FIELDS = {
    role: {
        word: (name, rank)
        for name, field in role.fields.items()
        for rank, words in enumerate(field.ranks)
        for word in words
    }
    for role in ROLES.values()
}


class Match(NamedTuple):
    field: str
    rank: int


class Objection(NamedTuple):
    reason: str
    column: int | None = None


@lru_cache(maxsize=4096)
def _parts(heading: str) -> tuple[str, ...]:
    """A heading's words without what is in brackets, and then what is in brackets."""
    text = normalize("NFKC", heading).casefold()
    return (_BRACKETED.sub(" ", text).strip(" *:\n"), *_BRACKETED.findall(text))


def match(heading: str, role: Role) -> Match | None:
    return _match(heading, role) if len(heading) <= _LONGEST_HEADING else None


@lru_cache(maxsize=4096)
def _match(heading: str, role: Role) -> Match | None:
    words, *_ = _parts(heading)
    if found := _FIELDS[role].get(key(words)):
        return Match(*found)
    if (split := _LAST_WORD.fullmatch(words)) and (found := _FIELDS[role].get(key(split[1]))):
        return Match(*found) if unit_named(split[2].split("/")[0], role.fields[found[0]].kind) else None
    return None


def fields_in(headings: Sequence[str], role: Role, chosen: Mapping[str, str]) -> set[str]:
    found = {each.field for heading in headings if (each := match(heading, role))}
    found |= {field for field, heading in chosen.items() if _named(heading, headings)}
    return found | {"id"} if "name" in found else found


def best_heading_count(headings: Sequence[str]) -> int:
    return max(len(fields_in(headings, role, {})) for role in ROLES.values())


def unit_in(heading: str, kind: Kind) -> Unit | None:
    words, *asides = _parts(heading[:_LONGEST_HEADING])
    candidates = [word for aside in asides for word in (aside, *re.findall(r"\w+", aside))]
    candidates += re.findall(r"[^\W_]+", words)[::-1][:2] if kind in _MEASURES else re.findall(r"[^\W_]+", words)[1:]
    if kind == "time" and date_order_in(heading):
        return None
    return next((unit for word in candidates if (unit := unit_named(word, kind))), None)


def date_order_in(heading: str) -> str | None:
    """As in "Due (dd/mm/yyyy)"."""
    found = re.search(r"\b([dmy])\1*[./-]([dmy])\2*[./-]([dmy])\3*\b", heading[:_LONGEST_HEADING].lower())
    return order if found and (order := "".join(found.groups())) in ("dmy", "mdy", "ymd") else None


class Columns:
    """Gives each field of a role its column. `chosen` holds the headings that the user has named."""

    def __init__(self, headings: Sequence[str], rows: Sequence[Row], role: Role, chosen: Mapping[str, str]) -> None:
        self._headings, self._rows, self._role, self._chosen = headings, rows, role, chosen
        self.indexes: dict[str, int] = {}
        self.objections = [*self._take_chosen(), *self._take_recognised()]
        if not self.objections:
            self.objections = [*self._missing(), *self._unknown_units()]

    def _take_chosen(self) -> Iterator[Objection]:
        for field, heading in self._chosen.items():
            indexes = _named(heading, self._headings) or [
                index for index in range(len(self._headings)) if column_letter(index) == heading
            ]
            if len(indexes) == 1:
                self.indexes[field] = indexes[0]
            elif indexes:
                yield Objection(f"{len(indexes)} columns are headed {heading!r}; name the {field} by its letter")
            elif heading:
                yield Objection(f"there is no column {heading!r}, which the setting `columns` names as the {field}")

    def _take_recognised(self) -> Iterator[Objection]:
        candidates: dict[str, list[tuple[int, int]]] = {}
        for index, heading in enumerate(self._headings):
            found = match(heading, self._role)
            if found and found.field not in self._chosen and index not in self.indexes.values():
                candidates.setdefault(found.field, []).append((found.rank, index))
        if "name" in self._role.fields:
            self._share_ids_and_names(candidates)
        for field, ranked in candidates.items():
            first, *rivals = [index for rank, index in ranked if rank == min(ranked)[0]]
            self.indexes[field] = first
            if rivals and field != "name":
                both = listed([f"{self._headings[each]!r} ({column_letter(each)})" for each in (first, *rivals)])
                cure = f"rename or delete all but one, or {self._choosing(field)}"
                yield Objection(f"the columns {both} could each be the {field}; {cure}", rivals[0])
        if "id" not in self.indexes and "name" in self.indexes:
            self.indexes["id"] = self.indexes["name"]

    def _share_ids_and_names(self, candidates: dict[str, list[tuple[int, int]]]) -> None:
        """A column headed "Product" holds names if it stands beside better ids, or beside others and repeats itself."""
        ids = sorted(candidates.get("id", []))
        if len(ids) < 2 or "name" in candidates or "name" in self._chosen:
            return
        for rank, index in ids:
            if key(_parts(self._headings[index])[0]) in ID_OR_NAME:
                values = [shown(row.at(index)) for row in self._rows if row.at(index) != ""]
                if rank > ids[0][0] or len(set(values)) < len(values):
                    candidates["id"].remove((rank, index))
                    candidates["name"] = [(0, index)]
                return

    def _missing(self) -> Iterator[Objection]:
        spare = [index for index, each in enumerate(self._headings) if each and index not in self.indexes.values()]
        for name, field in self._role.fields.items():
            if name in self.indexes or name == "name" or (name in self._chosen and not field.required):
                continue
            near = next((index for index in spare if self._resembles(self._headings[index], name)), None)
            cure = f"head it {name!r}, or {self._choosing(name)}"
            if near is not None:
                doubt = "" if field.required else "; if it is not, rename it"
                yield Objection(f"this column may be the {name}; if so, {cure}{doubt}", near)
            elif field.required:
                yield Objection(f"no column is headed as the {name}; if there is one, {cure}")

    def _resembles(self, heading: str, name: str) -> bool:
        """To ignore a misspelt column would drop a rule, or order one piece of everything."""
        if len(heading) > _LONGEST_HEADING or match(heading, self._role):
            return False
        word = key(_parts(heading)[0])
        if name == "quantity" and re.search("qty|quantit|수량|^(orders?|주문|수주)$", word):
            return True
        known = [
            each for words in self._role.fields[name].ranks for each in words if len(each) > 5 and each[0] == word[:1]
        ]
        return bool(get_close_matches(word, known, n=1, cutoff=0.83))

    def _unknown_units(self) -> Iterator[Objection]:
        for name, index in self.indexes.items():
            if (kind := self._role.fields[name].kind) in _MEASURES and name not in self._chosen:
                for aside in _parts(self._headings[index])[1:]:
                    words = [word for word in re.findall(r"\w+", aside) if word not in _HARMLESS]
                    if not (unit_named(aside, kind) or all(unit_named(w, kind) or match(w, self._role) for w in words)):
                        cure = f"use {listed(symbols(kind), 'or')}, or leave the unit out"
                        yield Objection(f"{aside!r} is not a unit that is known for the {name}; {cure}", index)

    def _choosing(self, field: str) -> str:
        return f"name it in the setting `columns` (--column {self._role.name}.{field}=HEADING)"


def _named(heading: str, headings: Sequence[str]) -> list[int]:
    exact = [index for index, each in enumerate(headings) if each == heading]
    loose = (index for index, each in enumerate(headings) if key(each) == key(heading))
    return (exact or list(loose)) if heading else []
