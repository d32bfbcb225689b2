"""Exact reliability of a series, parallel and k-of-n structure, with its variants side by side."""

import math
from dataclasses import asdict, dataclass, field
from typing import Annotated, Any

from pydantic import Field

from analytics.calculators._parts import distinct, inside, one_form
from analytics.calculators._schema import Amount, Name, Probability, Schema
from analytics.methods import components as laws
from analytics.methods import repairs
from analytics.methods.bdd import step_budget
from analytics.methods.budget import Budget
from analytics.methods.errors import Note, Refusal, gettext_noop
from analytics.methods.structures import MAX_COMPONENTS, MAX_PARTS, TOO_MANY_PARTS, Structure, parse

MAX_BLOCKS = 1000
MAX_TIMES = 2000
MAX_VARIANTS = 8
MAX_PIECES = 100
MAX_PATHS = 50
MAX_CUT_SETS = 1000
MAX_POINTS = 1_000_000
MAX_COMPONENT_POINTS = 100_000
MAX_CELLS = 100_000_000
RESOURCES = ("mass", "power", "cost")

ENDLESS = Note(gettext_noop("The system may work for ever, so it has no mean time to failure."))
CANNOT_FAIL = Note(gettext_noop("The system cannot have failed by this time."))
SOME_PATHS = gettext_noop("Only %(shown)s of the %(count)s partial paths are shown.")
SOME_CUTS = gettext_noop("Only the smallest %(shown)s of the %(count)s minimal cut sets are listed.")
NO_CUTS = Note(gettext_noop("The structure is too large for its minimal cut sets to be found."))
NOT_GIVEN = gettext_noop("This is not given for component %(name)s.")
NO_REPAIR_TIME = gettext_noop("Availability needs the mean down time of component %(name)s.")
NEVER_REPAIRED = gettext_noop("A component with a fixed reliability has no down time.")
NEVER_CHANGES = Note(gettext_noop("In the long run the system neither fails nor is restored."))
NO_COMPONENT_CURVES = Note(gettext_noop("There are too many components and times to give a curve for each component."))
TOO_MANY_POINTS = gettext_noop("The curves are too large. Ask for fewer times, blocks or variants.")


class Piece(Schema):
    """A failure rate that holds from the age `start`."""

    start: Amount
    rate: Amount


class Component(Schema):
    """How one component fails, and how long it is then down.

    Give one of a fixed `reliability`, a `rate` per hour, a Weibull `shape` with `scale`, or stepped `rates`.
    `repair_hours` is its mean time down in calendar hours, with any waiting.
    """

    reliability: Probability | None = None
    rate: Amount | None = None
    shape: Annotated[float, Field(ge=0.05, le=100)] | None = None
    scale: Annotated[float, Field(ge=1e-30, le=1e30)] | None = None
    rates: Annotated[list[Piece], Field(min_length=1, max_length=MAX_PIECES)] | None = None
    repair_hours: Amount | None = None
    mass: Amount | None = None
    power: Amount | None = None
    cost: Amount | None = None


Components = Annotated[dict[Name, Component], Field(max_length=MAX_COMPONENTS)]
Blocks = Annotated[dict[Name, Any], Field(max_length=MAX_BLOCKS)]


class Variant(Schema):
    """What differs from the base: components and blocks replace those of the same name."""

    name: Name
    components: Components = {}
    blocks: Blocks = {}
    structure: Any = None


class Input(Schema):
    """Components, the structure that joins them, and variants to compare with it.

    `structure`, and each of the named `blocks`, is a name, `{"series": [...]}`, `{"parallel": [...]}` or
    `{"at_least": k, "of": [...]}`. `times` are in hours, and `importance_at` is by default the latest.
    `operating_share` is the share of calendar time in which a working component operates.
    """

    components: Components
    blocks: Blocks = {}
    structure: Any
    times: Annotated[list[Amount], Field(min_length=1, max_length=MAX_TIMES)]
    importance_at: Amount | None = None
    operating_share: Annotated[float, Field(ge=1e-6, le=1)] = 1.0
    max_cut_sets: Annotated[int, Field(ge=0, le=MAX_CUT_SETS)] = 100
    variants: Annotated[list[Variant], Field(max_length=MAX_VARIANTS)] = []


@dataclass(frozen=True)
class _Design:
    components: dict[str, Component]
    lives: dict[str, laws.Life]
    structure: Structure


@dataclass(frozen=True)
class _Budgets:
    """One of each for the base and its variants together."""

    solving: Budget = field(default_factory=step_budget)
    paths: Budget = field(default_factory=step_budget)
    cut_sets: Budget = field(default_factory=step_budget)
    points: Budget = field(default_factory=lambda: Budget(MAX_POINTS, TOO_MANY_POINTS))
    cells: Budget = field(default_factory=lambda: Budget(MAX_CELLS, TOO_MANY_POINTS))


def calculate(given: Input) -> dict[str, Any]:
    """The figures of the base design, and of each variant beside it.

    At each time, the answer has `reliability`, `unreliability`, each of the `blocks`, the `component_curves` (up to
    100,000 points), and up to 50 `paths`: the system with only one branch of a parallel group. It also has `mttf`,
    `importance` (`birnbaum`, `improvement` and `criticality`), the smallest `cut_sets` with the `cut_set_count`, and
    the sums of `mass`, `power` and `cost`. Each of `variants` has the same keys, and its `change` from the base.

    With `repair_hours`, `repaired` has `availability`, `unavailability`, `failures_per_hour`, `mean_up_hours`,
    `mean_down_hours`, each of the `components`' availability, and `operational_readiness` with repairs for a mission
    as long as each time.
    """
    distinct((variant.name for variant in given.variants), "variants")
    budgets = _Budgets()
    designs = [_design(given, Variant(name="base"), budgets)]
    for index, variant in enumerate(given.variants):
        with inside(f"variants[{index}]"):
            designs.append(_design(given, variant, budgets))
    base, *others = (_figures(design, given, budgets) for design in designs)
    variants = [
        {"name": variant.name, **figures, "change": _change(base, figures)}
        for variant, figures in zip(given.variants, others, strict=True)
    ]
    return {"times": given.times, **base, "variants": variants}


def life_of(given: Component, where: str) -> laws.Life:
    """The law by which a component fails."""
    one_form(given, "reliability", "rate", "shape + scale", "rates", where=where)
    if given.reliability is not None:
        if given.repair_hours is not None:
            raise Refusal(NEVER_REPAIRED, where=f"{where}.repair_hours")
        return laws.Fixed(given.reliability)
    if given.rate is not None:
        return laws.ConstantRate(given.rate)
    if given.shape and given.scale:
        return laws.Weibull(given.shape, given.scale)
    starts, rates = zip(*((piece.start, piece.rate) for piece in given.rates or []), strict=True)
    if starts[0] != 0 or list(starts) != sorted(set(starts)):
        text = gettext_noop("The first rate must start at 0, and each one later than the last.")
        raise Refusal(text, where=f"{where}.rates")
    return laws.PiecewiseRate(starts, rates)


def _design(given: Input, variant: Variant, budgets: _Budgets) -> _Design:
    components, parts = given.components | variant.components, Budget(MAX_PARTS, TOO_MANY_PARTS)
    lives = {name: life_of(component, f"components.{name}") for name, component in components.items()}
    top = parse(given.structure if variant.structure is None else variant.structure, "structure", parts)
    blocks = {name: parse(b, f"blocks.{name}", parts) for name, b in (given.blocks | variant.blocks).items()}
    structure = Structure(top, blocks, components, budget=budgets.solving)
    with inside("times"):
        budgets.points.spend(len(given.times) * (2 + len(blocks) + min(structure.path_count, MAX_PATHS)))
        budgets.cells.spend(len(given.times) * structure.nodes)
    return _Design(components, {name: lives[name] for name in structure.all_components}, structure)


def _figures(design: _Design, given: Input, budgets: _Budgets) -> dict[str, Any]:
    structure, reasons = design.structure, {}
    up, down = laws.chances(design.lives, given.times)
    mttf = laws.mean_time_to_failure(structure, design.lives)
    if mttf is None:
        reasons["mttf"] = ENDLESS

    moment = max(given.times) if given.importance_at is None else given.importance_at
    up_then, down_then = ({n: float(x) for n, x in c.items()} for c in laws.chances(design.lives, moment))
    ranking = structure.importance(up_then, down_then)
    if ranking[0].criticality is None:
        reasons["importance.criticality"] = CANNOT_FAIL

    paths = structure.paths(MAX_PATHS, budgets.paths)
    if len(paths) < structure.path_count:
        reasons["paths"] = Note(SOME_PATHS, {"shown": len(paths), "count": structure.path_count})

    cuts, count = None, None
    try:
        cuts, count = structure.cut_sets(given.max_cut_sets, budgets.cut_sets)
    except Refusal:
        reasons["cut_sets"] = NO_CUTS
    else:
        if len(cuts) < count:
            reasons["cut_sets"] = Note(SOME_CUTS, {"shown": len(cuts), "count": count})

    totals = {}
    for resource in RESOURCES:
        amounts = {name: getattr(design.components[name], resource) for name in structure.components}
        missing = [name for name, amount in amounts.items() if amount is None]
        totals[resource] = None if missing else math.fsum(amounts.values())
        if missing:
            reasons[resource] = Note(NOT_GIVEN, {"name": missing[0]})

    curves = {name: up[name] for name in structure.components}
    has_curves = len(curves) * len(given.times) <= MAX_COMPONENT_POINTS
    if not has_curves:
        reasons["component_curves"] = NO_COMPONENT_CURVES
    repaired, why_not = _repaired(design, given)
    return {
        "reliability": laws.reliability_curve(structure, design.lives, given.times),
        "unreliability": structure.unreliability(up, down),
        "blocks": structure.block_reliabilities(up, down),
        "paths": [
            {"group": path.group, "branch": path.branch, "reliability": curve}
            for path, curve in zip(paths, structure.path_reliabilities(paths, up, down), strict=True)
        ],
        "mttf": mttf,
        "importance_at": moment,
        "importance": [asdict(row) for row in ranking],
        "cut_sets": cuts,
        "cut_set_count": count,
        "components": structure.components,
        "component_curves": curves if has_curves else None,
        "repaired": repaired,
        **totals,
        "reasons": reasons | why_not,
    }


def _repaired(design: _Design, given: Input) -> tuple[dict[str, Any] | None, dict[str, Note]]:
    """The long-run figures with repairs, and the reasons for any that are missing."""
    hours = {}
    for name in design.structure.components:
        if (typed := design.components[name].repair_hours) is not None:
            hours[name] = typed
        elif math.isfinite(repairs.mean_life(design.lives[name])):
            return None, {"repaired": Note(NO_REPAIR_TIME, {"name": name})}
    found = repairs.repaired(design.structure, design.lives, hours, given.times, given.operating_share)
    missing = [] if found.failures_per_hour else ["repaired.mean_up_hours", "repaired.mean_down_hours"]
    return asdict(found), dict.fromkeys(missing, NEVER_CHANGES)


def _change(base: dict[str, Any], variant: dict[str, Any]) -> dict[str, Any]:
    return {
        key: None if base[key] is None or variant[key] is None else variant[key] - base[key]
        for key in ("reliability", "mttf", *RESOURCES)
    }
