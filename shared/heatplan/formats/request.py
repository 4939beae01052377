"""The request as a document."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import chain
from typing import Any, get_args

from marshmallow.fields import Nested

from heatplan.formats.consistency import inconsistencies
from heatplan.formats.faults import refuse
from heatplan.formats.fields import Choice, Float, Id, Many, Metadata, Number, Text, Whole
from heatplan.formats.schema import StrictSchema, about
from heatplan.limits import MAX_SEED, MAX_THREADS, Limits
from heatplan.problem import Furnace, Problem, Product
from heatplan.request import Formulation, Options, Request, SolverName, Strategy

# Shop-floor rules that no solver honours yet. Ignoring one would give a schedule that cannot be run.
_NOT_SUPPORTED = {
    "request": ("changeovers", "fixed_loads", "now", "horizon", "start", "objective"),
    "furnace": ("area", "max_pieces", "available_from", "downtime", "recipe", "turnaround", "hourly_cost"),
    "product": ("recipe", "max_duration", "furnaces", "release", "due", "priority", "area"),
}

_DEFAULT = Options()
_NAME = about("A name for people to read.")
_METADATA = about("Any object of your own. It is kept with the request and has no effect on the schedule.")


class FurnaceSchema(StrictSchema):
    not_supported = _NOT_SUPPORTED["furnace"]

    id = Id(required=True, metadata=about("Unique among the furnaces. A whole number is taken as its text."))
    name = Text(metadata=_NAME)
    capacity = Number(required=True, positive=True, metadata=about("The most that a load may weigh. Greater than 0."))
    metadata = Metadata(metadata=_METADATA)


class ProductSchema(StrictSchema):
    not_supported = _NOT_SUPPORTED["product"]

    id = Id(required=True, metadata=about("Unique among the products. A whole number is taken as its text."))
    name = Text(metadata=_NAME)
    weight = Number(required=True, positive=True, metadata=about("Of one piece, in the unit of the capacities."))
    duration = Number(required=True, positive=True, metadata=about("Hours that a piece needs in a furnace."))
    quantity = Whole(minimum=0, metadata=about("Pieces ordered. May be 0.", default=1))
    metadata = Metadata(metadata=_METADATA)


class OptionsSchema(StrictSchema):
    time_limit = Float(
        positive=True,
        limit="time_limit",
        metadata=about("Seconds to solve for. A proof ends the run sooner.", default=_DEFAULT.time_limit),
    )
    stall_limit = Float(positive=True, metadata=about("Stop after this many seconds without a better schedule."))
    gap = Float(
        minimum=0, maximum=1, metadata=about("Stop once the gap is this fraction or less.", default=_DEFAULT.gap)
    )
    solver = Choice(
        get_args(SolverName),
        metadata=about("The MIP back end. One that is asked for by name never falls back.", default=_DEFAULT.solver),
    )
    formulation = Choice(
        get_args(Formulation),
        metadata=about("`slots` is the study's MIP, which is much slower.", default=_DEFAULT.formulation),
    )
    strategy = Choice(
        get_args(Strategy),
        metadata=about("Solve all at once, group by group, or period by period.", default=_DEFAULT.strategy),
    )
    group_size = Whole(
        minimum=1,
        metadata=about("For the `groups` strategy: products to a group, by duration.", default=_DEFAULT.group_size),
    )
    groups = Many(
        Many(Id(), limit="products", allow_empty=False),
        limit="products",
        metadata=about("For the `groups` strategy: lists of ids that cover each ordered product once."),
    )
    periods = Whole(
        minimum=1, limit="periods", metadata=about("For the `periods` strategy: how many.", default=_DEFAULT.periods)
    )
    threads = Whole(minimum=1, maximum=MAX_THREADS, metadata=about("Threads to solve with. By default, one a core."))
    seed = Whole(minimum=0, maximum=MAX_SEED, metadata=about("Seeds the random choices.", default=_DEFAULT.seed))


class RequestSchema(StrictSchema):
    not_supported = _NOT_SUPPORTED["request"]

    name = Text(metadata=_NAME)
    plant = Id(metadata=about("Whose job this is."))
    furnaces = Many(
        Nested(FurnaceSchema),
        required=True,
        limit="furnaces",
        allow_empty=False,
        metadata=about("The furnaces, which work side by side."),
    )
    products = Many(Nested(ProductSchema), required=True, limit="products", metadata=about("What is to be treated."))
    options = Nested(OptionsSchema, metadata=about("How to solve it."))
    metadata = Metadata(metadata=_METADATA)


def load_request(document: Any, limits: Limits | None = None) -> Request:
    """Read a request, or raise InvalidInputError with all of its faults. The limits default to the environment's."""
    limits = limits or Limits.from_env()
    values, faults = RequestSchema().read(document, limits)
    refuse(chain(faults, inconsistencies(values, limits)))
    problem = Problem(
        tuple(Furnace(**furnace) for furnace in values.pop("furnaces")),
        tuple(Product(**product) for product in values.pop("products")),
    )
    return Request(problem, _options(values.pop("options", {}), limits), **values)


def dump_request(request: Request) -> dict[str, Any]:
    """Write a request with its defaults filled in. Values are passed on unjudged, for `load_request` to check."""
    return _present(
        {
            "name": request.name,
            "plant": request.plant,
            "furnaces": _dump(request.problem.furnaces),
            "products": _dump(request.problem.products),
            "options": _dump(request.options),
            "metadata": request.metadata,
        }
    )


def with_options(document: Any, overrides: Mapping[str, Any]) -> Any:
    """Override some options of a request that is yet to be read. A malformed one is left for `load_request`."""
    if not isinstance(document, Mapping) or not isinstance(document.get("options"), Mapping | None):
        return document
    if "group_size" in overrides:
        overrides = {"groups": None, **overrides}  # or else the request's own groups would win over the override
    return {**document, "options": {**(document.get("options") or {}), **overrides}}


def _options(values: dict[str, Any], limits: Limits) -> Options:
    if "groups" in values:
        values["groups"] = tuple(tuple(group) for group in values["groups"])
    # A default must not break an operator's lower limit.
    defaults = Options(
        time_limit=min(_DEFAULT.time_limit, limits.time_limit), periods=min(_DEFAULT.periods, limits.periods)
    )
    return replace(defaults, **values)


def _dump(value: Any) -> Any:
    if isinstance(value, Furnace | Product):
        return _present(vars(value))
    if isinstance(value, Options):
        return {key: _dump(option) for key, option in _present(vars(value)).items()}
    if isinstance(value, list | tuple):
        return [_dump(each) for each in value]
    return value


def _present(values: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}
