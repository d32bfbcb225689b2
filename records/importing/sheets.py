"""The tables that importing hands out: blank templates, an import's problems and its preview."""

from collections.abc import Iterable
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from records.common.files.tables import Column, Table
from records.importing.counters import counter_heading, site_counters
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


def problems(found: Iterable[ImportProblem]) -> Table:
    """An import's problems as a table."""
    columns = [
        Column("line", pgettext("import", "Line"), "exact"),
        Column("column", pgettext("import", "Column")),
        Column("cause", pgettext("import", "Cause")),
    ]
    rows = [(p["line"] or None, label(p["field"]), p["message"]) for p in found]
    return Table(pgettext("import", "Problems"), columns, rows)


def _kept_event(kept: dict[str, Any] | list[Any]) -> NamedEvent:
    if isinstance(kept, dict):
        return NamedEvent(**kept)
    # Release 1.0.0 kept its fields in order, and then the line and the id.
    *values, line, _id = kept
    return NamedEvent(*values)._replace(line=line)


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
