"""What a structure study shows of a system whose components are repaired."""

from django.utils.translation import gettext as _

from analytics.studies.kinds import Answer, Inputs, Tile
from analytics.studies.structure.sheets import COMPONENT, REPAIR_HOURS, VARIANT
from records.common.files.formats import formatted
from records.common.files.tables import Cell, Column, Table


def is_asked(inputs: Inputs) -> bool:
    """Whether any component has a repair time."""
    return any(one.get("repair_hours") is not None for one in inputs["components"])


def tile(repaired: Answer, at: int) -> Tile:
    """The headline figure. `at` is the mission's place among the times."""
    meaning = _("The chance that the system works when called on (%(availability)s), and then lasts the mission.")
    return Tile(
        _("Operational readiness with repairs"),
        formatted(repaired["operational_readiness"][at], "percent"),
        meaning % {"availability": formatted(repaired["availability"], "percent")},
    )


def designs_table(designs: list[Answer], at: int) -> Table:
    """The long-run figures of each design."""
    columns = [
        Column("variant", VARIANT),
        Column("availability", _("Availability with repairs"), "percent"),
        Column("operational_readiness", _("Operational readiness with repairs"), "percent"),
        Column("mean_up_hours", _("Mean time up, hours"), "hours"),
        Column("mean_down_hours", REPAIR_HOURS, "hours"),
    ]
    rows = []
    for design in designs:
        if found := design["repaired"]:
            shares = [found["availability"], found["operational_readiness"][at]]
            note = design["reasons"].get("repaired.mean_up_hours", "")
            means = [Cell(found[key], note=note) for key in ("mean_up_hours", "mean_down_hours")]
            rows.append([design["name"], *shares, *means])
        else:
            rows.append([design["name"], *[Cell(None, note=design["reasons"]["repaired"])] * 4])
    return Table(_("The system with repairs"), columns, rows)


def components_table(inputs: Inputs, designs: list[Answer]) -> Table:
    """Each component's repair time and availability."""
    shares: dict[str, float] = {}
    for design in designs:
        if design["repaired"]:
            shares |= design["repaired"]["components"]
    columns = [
        Column("component", COMPONENT),
        Column("repair_hours", REPAIR_HOURS, "exact"),
        Column("availability", _("Availability with repairs"), "percent"),
    ]
    rows = [[one["name"], one.get("repair_hours"), shares.get(one["name"])] for one in inputs["components"]]
    return Table(_("Repairs of the components"), columns, rows)
