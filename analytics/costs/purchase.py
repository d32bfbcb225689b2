"""The study of what to buy: the best stock for a budget or a target, and how to get there from today's."""

from collections.abc import Iterator, Sequence

from django import forms
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from analytics.calculators.stock import curve_points
from analytics.costs import purchase_presentation
from analytics.costs.network import Fleet, read_fleet
from analytics.costs.supply import Supply
from analytics.methods.backorders import Holding, Item, Module
from analytics.methods.errors import Refusal, gettext_noop
from analytics.methods.stock import NOT_PROVED, Outcome, Planner, evaluate
from analytics.reports.units import Number, Share
from analytics.studies.editor import Sheet
from analytics.studies.kinds import Answer, Example, Inputs, Kind, Presentation, Progress
from records.accounts.models import User
from records.catalogue.models import DeviceType

# A type's spares are not moved to save fewer backorders than this.
WORTH_MOVING = 0.001

WHOLE_FLEET = gettext_noop("The depot's stock serves every unit, so this study needs a user who sees them all.")
NO_PRICES = gettext_noop("No device type has a price. An administrator sets them under Administration.")
NOTHING_TO_PLAN = gettext_noop("No type with a price has both removals and a turnaround on record.")


class PurchaseSheet(Sheet):
    """The editor of a purchase."""

    aim = forms.ChoiceField(
        label=_("Plan for"),
        initial="budget",
        choices=[("budget", _("a budget")), ("target", _("a target availability"))],
    )
    budget = Number(
        label=pgettext_lazy("stock", "Budget"),
        min_value=0,
        max_value=1e15,
        help_text=_("In the currency of the prices. With 0, spares are only moved."),
    )
    target = Share(label=_("Supply availability wanted"), initial=0.99, least=0.01, most=0.9999)
    ship_days = Number(
        label=_("Days from the depot to a unit"),
        initial=3,
        min_value=0,
        max_value=365,
        help_text=_("The records do not show how long a transfer takes."),
    )
    when = {"budget": ("aim", ("budget",)), "target": ("aim", ("target",))}


class PurchaseStudy(Kind):
    """The kind of study that chooses spares across all types and units."""

    name = "stock"
    title = _("What to buy")
    summary = _("The spares that keep the most aircraft flying for the money, and where to hold them.")
    editor = PurchaseSheet
    examples = [
        Example(
            "budget",
            _("Spares for a budget of 500,000"),
            _("The budget and the shipping time are assumed. All else comes from this site's records and prices."),
            lambda: {"aim": "budget", "budget": 500_000},
        )
    ]

    def uses_records(self, inputs: Inputs) -> bool:
        return True

    def check(self, inputs: Inputs, user: User) -> None:
        if not user.sees_everything:
            raise Refusal(WHOLE_FLEET)
        if not DeviceType.objects.filter(price__isnull=False).exists():
            raise Refusal(NO_PRICES)

    def compute(self, inputs: Inputs, user: User, progress: Progress) -> Answer:
        self.check(inputs, user)
        fleet = read_fleet(user, inputs["ship_days"], lambda share: progress(0.8 * share))
        if not (fleet.items and fleet.aircraft):
            raise Refusal(NOTHING_TO_PLAN)
        planner = Planner(fleet.items, fleet.aircraft, lambda share: progress(0.8 + 0.2 * share))
        today = evaluate(fleet.items, fleet.aircraft, fleet.today)
        target = inputs.get("target")
        best, exact = planner.for_target(target) if target else planner.for_budget(inputs["budget"])
        plan = _without_idle_moves(fleet, today, best)
        if target and plan.availability < target:
            plan = best
        moved = _without_idle_moves(fleet, today, planner.for_budget(0).outcome)
        transfers = list(_transfers(fleet, plan.holdings))
        return {
            "aircraft": fleet.aircraft,
            "today": _figures(today),
            "moved": _figures(moved),
            "plan": _figures(plan),
            "exact": exact,
            "buy": list(_purchases(fleet, plan.holdings)),
            "move": transfers,
            "stock": list(_stock(fleet, plan.holdings)),
            "curve": curve_points(planner.curve),
            "types": [_basis(one) for one in fleet.supplies],
            "left_out": [{"device_type": name, "reason": why} for name, why in fleet.left_out.items()],
            "warnings": [] if exact else [NOT_PROVED],
        }

    def show(self, inputs: Inputs, answer: Answer) -> Presentation:
        return purchase_presentation.page(answer)


def _without_idle_moves(fleet: Fleet, today: Outcome, best: Outcome) -> Outcome:
    holdings = []
    for now, then, before, after in zip(today.holdings, best.holdings, today.by_item, best.by_item, strict=True):
        buys_nothing = (now.spares, now.modules) == (then.spares, then.modules)
        holdings.append(now if buys_nothing and before - after < WORTH_MOVING else then)
    return evaluate(fleet.items, fleet.aircraft, holdings)


def _figures(outcome: Outcome) -> Answer:
    return {"cost": outcome.cost, "backorders": outcome.backorders, "availability": outcome.availability}


def _by_place(fleet: Fleet, holding: Holding) -> dict[str | None, int]:
    """By the name of a unit, and None for the depot."""
    return {None: holding.depot, **{unit.name: held for unit, held in zip(fleet.units, holding.units, strict=True)}}


def _purchases(fleet: Fleet, holdings: Sequence[Holding]) -> Iterator[Answer]:
    lead_days = {one.device_type.name: one.device_type.lead_days for one in fleet.supplies}
    for item, holding in zip(fleet.items, holdings, strict=True):
        parts: list[Item | Module] = [item, *item.modules]
        for part, held in zip(parts, [holding.spares, *holding.modules], strict=True):
            if count := held - part.owned:
                yield {
                    "device_type": part.name,
                    "count": count,
                    "price": part.price,
                    "cost": count * part.price,
                    "lead_days": lead_days[part.name],
                }


def _transfers(fleet: Fleet, holdings: Sequence[Holding]) -> Iterator[Answer]:
    """From the places that hold more than planned to those that hold less, the units first. Purchases fill the rest."""
    for item, now, then in zip(fleet.items, fleet.today, holdings, strict=True):
        held, wanted = _by_place(fleet, now), _by_place(fleet, then)
        for source in held:
            for goal in reversed(held):
                count = min(held[source] - wanted[source], wanted[goal] - held[goal])
                if count > 0:
                    held[source] -= count
                    held[goal] += count
                    yield {"device_type": item.name, "count": count, "from": source, "to": goal}


def _stock(fleet: Fleet, holdings: Sequence[Holding]) -> Iterator[Answer]:
    for item, now, then in zip(fleet.items, fleet.today, holdings, strict=True):
        held = _by_place(fleet, now)
        for place, planned in _by_place(fleet, then).items():
            if planned or held[place]:
                yield {"device_type": item.name, "unit": place, "today": held[place], "plan": planned}
        for module, planned in zip(item.modules, then.modules, strict=True):
            yield {"device_type": module.name, "unit": None, "today": module.owned, "plan": planned}


def _basis(supply: Supply) -> Answer:
    return {
        "device_type": supply.device_type.name,
        "removals": supply.removals,
        "demand_per_year": supply.demand,
        "turnaround_days": supply.turnaround_days,
        "unit_repair_share": supply.unit_repair_share,
        "scrap_share": supply.scrap_share,
        "owned": supply.owned,
        "warnings": supply.doubts,
    }
