"""The tables that importing hands out: blank templates, an import's problems and its preview."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from django.apps import apps
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from records.common.files.tables import Column, Table
from records.importing.counters import counter_heading, site_counters
from records.importing.effects import Effect
from records.importing.lists.saving import Change
from records.importing.models import Import, ImportProblem
from records.importing.vocabulary import TARGETS, label
from records.journal.counts import decoded
from records.journal.events import PLAIN_FIELDS, NamedEvent
from records.journal.kinds import SHAPES, Kind
from records.journal.times import moment


def _headed(*names: str) -> list[Column]:
    return [Column(name, name) for name in names]


def blank(name: str) -> list[Table]:
    """In the active language. A workbook also gets a sheet that lists the kinds."""
    counters = [counter_heading(counter) for counter in site_counters()]
    if name == "rotations":
        headings = [*(str(TARGETS[field]) for field in ("device_type", "serial")), pgettext("heading", "Place")]
        headings += [pgettext("heading", "From"), pgettext("heading", "To"), str(TARGETS["hours"])]
        return [Table(pgettext("import", "Rotations"), _headed(*headings, *counters), [])]
    columns = _headed(pgettext("import", "Kinds of event"), _("Concerns"), _("Has an end"), _("Also needs"))
    about = {(True, False): _("a device"), (False, True): _("an aircraft"), (True, True): _("a device or an aircraft")}
    kinds = [
        (
            Kind(kind).label,
            about[shape.device, shape.aircraft],
            "✓" if shape.lasts else "",
            ", ".join(str(TARGETS[field]) for field in shape.needs),
        )
        for kind, shape in SHAPES.items()
    ]
    events = Table(_("Events"), _headed(*(str(TARGETS[field]) for field in PLAIN_FIELDS), *counters), [])
    return [events, Table(pgettext("import", "Kinds of event"), columns, kinds)]


def problems(found: Sequence[ImportProblem]) -> Table:
    """An import's problems as a table."""
    columns = [
        Column("line", pgettext("import", "Line"), "exact"),
        Column("column", pgettext("import", "Column")),
        Column("cause", pgettext("import", "Cause")),
    ]
    rows = [[problem["line"] or None, label(problem["field"]), problem["message"]] for problem in found]
    if any("sheet" in problem for problem in found):
        columns.insert(0, Column("sheet", pgettext("import", "Sheet")))
        rows = [[problem.get("sheet", ""), *row] for problem, row in zip(found, rows, strict=True)]
    return Table(pgettext("import", "Problems"), columns, rows)


def _kept_event(kept: dict[str, Any] | list[Any]) -> NamedEvent:
    if isinstance(kept, dict):
        return NamedEvent(**{name: value for name, value in kept.items() if name in NamedEvent._fields})
    # Release 1.0.0 kept its fields in order, and then the line and the id.
    *values, line, _id = kept
    return NamedEvent(*values)._replace(line=line)


def effect_tables(effect: Effect) -> list[tuple[Table, int]]:
    """The parts of an import's effect that have any row, each with the number of rows that it does not show."""
    aircraft = [Column("aircraft", TARGETS["aircraft"]), Column("hours", TARGETS["hours"], "hours")]
    aircraft.append(Column("flights", TARGETS["flights"], "count"))
    flown = [(one["aircraft"], one["hours"], one["flights"]) for one in effect["flown"]]
    concerns = Column("item", _("Concerns"))
    causes = [concerns, Column("kind", TARGETS["kind"]), Column("since", TARGETS["start"], "time")]
    left_open = []
    for one in effect["left_open"]:
        left_open.append((one["item"], Kind(one["kind"]).label, datetime.fromisoformat(one["since"])))
    tasks = [concerns, Column("task", pgettext("import", "Task"))]
    overdue = [(one["item"], one["task"]) for one in effect["overdue"]]
    tables = [
        (Table(_("Flying that would be added"), aircraft, flown), effect["flown_count"] - len(flown)),
        (Table(_("Would be left failed or open"), causes, left_open), effect["left_open_count"] - len(left_open)),
        (Table(_("Would become overdue"), tasks, overdue), effect["overdue_count"] - len(overdue)),
    ]
    return [(table, more) for table, more in tables if table.rows]


def changes(found: Sequence[Change]) -> Table:
    """The entries that a list adds or changes, as a table."""
    columns = [
        Column("what", pgettext("import", "Entry")),
        Column("name", _("Concerns")),
        Column("change", pgettext("import", "Change")),
    ]
    rows = []
    for change in found:
        what = capfirst(apps.get_model(change["model"])._meta.verbose_name)
        new = [pgettext("import", "new")] if change["is_new"] else []
        rows.append([what, change["name"], "; ".join([*new, *change["differences"]])])
    return Table(_("Entries added or changed"), columns, rows)


def first_events(item: Import) -> Table:
    """The first events of an import's file as a table."""
    columns = [
        Column("line", pgettext("import", "Line"), "exact"),
        Column("kind", TARGETS["kind"]),
        Column("start", TARGETS["start"], "time"),
        Column("end", TARGETS["end"], "time"),
        Column("about", _("Concerns")),
        Column("hours", TARGETS["hours"], "hours"),
        Column("details", _("Details")),
    ]
    rows = []
    for entry in map(_kept_event, item.outcome.get("first", ())):
        details = [*map(str, entry.others), entry.aircraft_type, entry.position, entry.unit, entry.code]
        details += [f"{name}: {amount:.12g}" for name, amount in decoded(entry.counts).items()]
        text = " · ".join(filter(None, [*details, entry.reference, entry.description[:120]]))
        end, hours = "" if entry.end is None else moment(entry.end), "" if entry.hours is None else entry.hours
        rows.append((entry.line, Kind(entry.kind).label, moment(entry.start), end, str(entry.subject), hours, text))
    return Table(_("The first events of the file"), columns, rows)
