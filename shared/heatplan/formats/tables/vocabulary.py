"""The tables that a request is made of, and the words that people head their columns with."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal
from unicodedata import normalize

Kind = Literal["id", "text", "ids", "number", "count", "pieces", "weight", "area", "hours", "time"]

_NOT_A_LETTER = re.compile(r"[^\w#]|_")


def key(text: str) -> str:
    """What is left of a word when case, spaces and punctuation do not count."""
    return _NOT_A_LETTER.sub("", normalize("NFKC", text).casefold())


def _keys(words: str) -> frozenset[str]:
    return frozenset(key(word) for word in words.split(","))


@dataclass(frozen=True)
class Field:
    kind: Kind
    ranks: tuple[frozenset[str], ...]  # of headings. One of an earlier rank wins; two of one rank are ambiguous.
    required: bool = False


def _field(kind: Kind, *ranks: str, required: bool = False) -> Field:
    return Field(kind, tuple(map(_keys, ranks)), required)


@dataclass(frozen=True, eq=False)
class Role:
    """What a table is for."""

    name: str
    titles: frozenset[str]  # of its sheet or file
    limit: str  # on its rows
    fields: Mapping[str, Field]

    @property
    def label(self) -> str:
        return self.name.replace("_", " ")


# These head a column of ids or one of names, depending on what stands beside them.
_PRODUCT = "product, part, item, article, 제품, 품목, 부품"
_FURNACE = "furnace, oven, kiln, equipment, machine, 로, 노, 열처리로, 가열로, 설비, 호기"
ID_OR_NAME = _keys(f"{_PRODUCT}, {_FURNACE}")

_SERIAL = "no, nr, number, #, 번호, 순번, 연번"
_PRODUCT_ID = (
    "product id, product no, product number, product code, product #, part id, part no, part number, part code, "
    "part #, p/n, item id, item no, item number, item code, item #, article no, article number, material no, "
    "material number, sku, code, 품번, 제품번호, 제품코드, 제품 id, 품목번호, 품목코드, "
    "부품번호, 자재번호, 자재코드, 코드"
)
_FURNACE_ID = (
    "furnace id, furnace no, furnace number, furnace code, furnace #, oven id, oven no, equipment id, equipment no, "
    "machine id, machine no, code, 로 번호, 노 번호, 로 id, 열처리로 번호, 가열로 번호, "
    "설비번호, 설비코드, 설비 id, 코드"
)
_QUANTITY = (
    "quantity, qty, pieces, pcs, count, amount, demand, ordered, order quantity, order qty, ordered quantity, "
    "quantity ordered, qty ordered, number of pieces, no of pieces, units, 수량, 주문량, 주문수량, 수주량, 수주수량, "
    "발주량, 발주수량, 개수, 갯수"
)
_RECIPE = "recipe, heat treatment recipe, 레시피, 열처리 종류, 열처리 조건, 열처리 방법"
_START = "start, start time, start date, from, begin, 시작, 시작시간, 시작시각, 시작일, 시작일시"
_END = "end, end time, end date, to, until, finish, 종료, 종료시간, 종료시각, 종료일, 종료일시"

PRODUCTS = Role(
    "products",
    _keys("products, product, orders, order, order list, parts, items, 제품, 주문, 수주, 품목, 제품목록, 주문목록"),
    "products",
    {
        "id": _field(
            "id",
            "id, 아이디",
            _PRODUCT_ID,
            _PRODUCT,
            "order id, order no, order number, job, job no, 주문번호, 수주번호",
            _SERIAL,
            required=True,
        ),
        "name": _field(
            "text",
            "name, 이름",
            "product name, part name, item name, 제품명, 품명, 품목명, 부품명, 명칭",
            "description, product description, part description, item description, designation, 설명",
        ),
        "weight": _field(
            "weight",
            "weight, wt, mass, unit weight, unit wt, piece weight, weight per piece, weight each, net weight, "
            "gross weight, product weight, part weight, 무게, 중량, 단중, 단위중량, 개당중량, "
            "개당무게, 제품중량, 제품무게",
            required=True,
        ),
        "duration": _field(
            "hours",
            "duration, time, hours, hrs, minutes, treatment time, heat treatment time, heat time, heating time, "
            "processing time, process time, cycle time, furnace time, 시간, 열처리 시간, 처리시간, 소요시간, 작업시간, "
            "가열시간, 공정시간",
            required=True,
        ),
        "quantity": _field("pieces", _QUANTITY),
        "recipe": _field("id", _RECIPE),
        "max_duration": _field(
            "hours", "max duration, maximum duration, max time, maximum time, max hours, 최대시간, 최대 열처리 시간"
        ),
        "furnaces": _field(
            "ids", "furnaces, furnace, allowed furnaces, eligible furnaces, 가능 설비, 가능 로, 지정 설비, 열처리로"
        ),
        "release": _field(
            "time",
            "release, release date, release time, ready, ready date, available from, earliest start, 입고일, "
            "투입가능일, 착수가능일",
        ),
        "due": _field(
            "time", "due, due date, due time, due by, deadline, delivery date, 납기, 납기일, 납기일자, 납품일"
        ),
        "priority": _field("number", "priority, 우선순위, 중요도, 가중치"),
        "area": _field("area", "area, hearth area, footprint, 면적, 점유면적"),
    },
)
FURNACES = Role(
    "furnaces",
    _keys(f"furnaces, ovens, furnace list, 설비목록, {_FURNACE}"),
    "furnaces",
    {
        "id": _field("id", "id, 아이디", _FURNACE_ID, _FURNACE, _SERIAL, required=True),
        "name": _field("text", "name, 이름", "furnace name, 설비명, 로명, 열처리로명, 명칭", "description, 설명"),
        "capacity": _field(
            "weight",
            "capacity, cap, furnace capacity, max capacity, maximum capacity, load capacity, max load, maximum load, "
            "max weight, maximum weight, weight limit, 용량, 로 용량, 열처리로 용량, 설비용량, 최대용량, 적재용량, "
            "적재량, 최대적재량, 장입량, 최대장입량, 최대중량",
            required=True,
        ),
        "area": _field("area", "area, hearth area, 면적, 노상면적"),
        "max_pieces": _field("count", "max pieces, maximum pieces, max pcs, max quantity, max qty, 최대수량, 최대개수"),
        "available_from": _field("time", "available from, free from, 가용시점, 사용가능일, 가동시작"),
        "recipe": _field("id", f"{_RECIPE}, current recipe, initial recipe, 현재 레시피"),
        "turnaround": _field("hours", "turnaround, turnaround time, setup, setup time, 준비시간, 셋업시간"),
        "hourly_cost": _field("number", "hourly cost, cost per hour, cost/h, hourly rate, 시간당 비용"),
    },
)
DOWNTIME = Role(
    "downtime",
    _keys("downtime, downtimes, stops, maintenance, 비가동, 정비, 보수, 휴지"),
    "downtime",
    {
        "furnace": _field("id", f"{_FURNACE}, {_FURNACE_ID}", required=True),
        "start": _field("time", _START, required=True),
        "end": _field("time", _END, required=True),
    },
)
CHANGEOVERS = Role(
    "changeovers",
    _keys("changeovers, changeover, 전환, 교체, 레시피 전환"),
    "changeovers",
    {
        "from": _field("id", "from, from recipe, 이전, 이전 레시피, 변경 전"),
        "to": _field("id", "to, to recipe, 다음, 다음 레시피, 변경 후"),
        "duration": _field("hours", "duration, time, hours, changeover time, 시간, 전환시간, 교체시간"),
        "cost": _field("number", "cost, changeover cost, 비용, 전환비용, 교체비용"),
    },
)
FIXED_LOADS = Role(
    "fixed_loads",
    _keys("fixed loads, fixed, 확정, 확정 작업, 고정 작업"),
    "loads",
    {
        "furnace": _field("id", f"{_FURNACE}, {_FURNACE_ID}", required=True),
        "start": _field("time", _START, required=True),
        "end": _field("time", _END),
        "product": _field("id", f"{_PRODUCT}, {_PRODUCT_ID}", required=True),
        "quantity": _field("count", _QUANTITY, required=True),
    },
)
SETTINGS = Role(
    "settings",
    _keys("settings, setting, 설정"),
    "products",
    {
        "setting": _field("text", "setting, option, parameter, key, 설정, 항목", required=True),
        "value": _field("text", "value, 값", required=True),
    },
)

# Where headings fit two roles, the earlier one is meant.
ROLES = {role.name: role for role in (PRODUCTS, FURNACES, FIXED_LOADS, DOWNTIME, CHANGEOVERS, SETTINGS)}

TOTALS = _keys("total, totals, subtotal, grand total, sum, 합계, 총계, 소계, 총합, 총합계, 누계, 계")
NOTHING = frozenset(("-", "--", "–", "—", "−", "\uff0d", "없음"))
UNKNOWN = frozenset(("n/a", "N/A"))  # as good as empty, so never a quantity of 0
ANY = frozenset(("*", "any", "all", "전체", "모두"))
