"""A log card's parts as tables, for its page, its PDF and its workbook."""

from datetime import datetime

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from records.accounts.models import User
from records.catalogue.models import Device
from records.common.files.formats import formatted
from records.common.files.tables import Cell, Column, Table
from records.documents.models import Document
from records.journal.kinds import Kind
from records.journal.models import Event
from records.logcards.event_text import amounts_text, counts_text
from records.logcards.life import Reading
from records.logcards.life_tables import count_columns, extensions_table, life_facts
from records.logcards.links import Links
from records.logcards.logcard import LogCard, Rotation
from records.logcards.status_cells import device_state_cell
from records.planning.pages import compliance_tables
from records.planning.pages import due_tables as due
from records.status.devices import state_cell


def card_links(user: User, card: LogCard) -> Links:
    """Find which of the items on a log card the user may open."""
    hosts = [host for rotation in card.rotations for host in (rotation.aircraft, rotation.parent)]
    return Links(user, [card.device.aircraft, card.device.parent, *hosts, *(module.device for module in card.modules)])


def place(where: Device | Rotation) -> str:
    """Such as "0601 › SK-1 007 › CP"."""
    hosts = [str(host) for host in (where.aircraft, where.parent) if host]
    return " › ".join(filter(None, [*hosts, where.position])) if hosts else _("not installed")


def place_cell(where: Device | Rotation, links: Links) -> Cell:
    """A place that links to its host."""
    return Cell(place(where), links.url(where.parent) or links.url(where.aircraft))


def wording(*texts: str) -> str:
    """Join the texts that are not empty into one line."""
    return " · ".join(line for text in texts for line in text.splitlines() if line)


def _dated(at: datetime | None, event: Event | None) -> Cell:
    return Cell(at or "", event.get_absolute_url() if event and at else "")


def _reading(reading: Reading | None) -> float | str:
    """Hours since new: a number, or text where there are counts to go with it."""
    if reading is None:
        return ""
    if not reading.counts:
        return reading.hours
    return "\n".join([f"{formatted(reading.hours, 'hours')} h", *counts_text(reading.counts)])


def identity_facts(card: LogCard) -> list[tuple[str, object]]:
    """What the device is and where, for its prints."""
    device, state = card.device, device_state_cell(card.state)
    return [
        (_("Device type"), device.type.name),
        (_("Serial number"), device.serial),
        (_("Part number"), card.part_number or None),
        (_("Software version"), card.software and card.software.code),
        *((label, cell.value) for label, cell in life_facts(card.life)),
        (_("Unit"), str(device.unit)),
        (_("Place"), place(device)),
        (_("State"), "\n".join(str(cell.value) for cell in (state, *state.remarks))),
    ]


def identity_table(card: LogCard) -> Table:
    """`identity_facts` as a sheet of a workbook."""
    return Table(
        _("Identity and place"), [Column("fact", _("Log card")), Column("value", _("Details"))], identity_facts(card)
    )


def modules_table(card: LogCard, links: Links) -> Table:
    """The modules in the device, each with its state."""
    columns = [Column("position", _("Position")), Column("device", _("Device")), Column("state", _("State"))]
    return Table(_("Modules"), columns, [[m.position, links.cell(m.device), state_cell(m.state)] for m in card.modules])


def rotation_table(card: LogCard, links: Links) -> Table:
    """Every place that the device has been in."""
    columns = [
        Column("place", _("Place")),
        Column("unit", _("Unit")),
        Column("start", pgettext("time", "From"), "time"),
        Column("end", pgettext("time", "To"), "time"),
        Column("hours", _("Hours"), "hours"),
        Column("flights", _("Flights"), "count"),
        *count_columns(card.line.meter.counters),
        Column("reason", _("Reason for removal")),
        Column("reading_at_start", _("Reading at start"), "hours"),
        Column("reading_at_end", _("Reading at end"), "hours"),
    ]
    rows = []
    for r in card.rotations:
        reason = r.closed_by.code_label if r.closed_by and r.closed_by.kind == Kind.REMOVE else ""
        span = _dated(r.start, r.opened_by), _dated(r.end, r.closed_by)
        readings = _reading(r.reading_at_start), _reading(r.reading_at_end)
        rows.append(
            [place_cell(r, links), r.unit.name, *span, r.hours, r.flights, *r.counts.values(), reason, *readings]
        )
    return Table(_("Rotation"), columns, rows)


def failures_table(card: LogCard, links: Links) -> Table:
    """The device's failures, and how long each kept it down."""
    columns = [
        Column("start", _("Start"), "time"),
        Column("aircraft", _("Aircraft")),
        Column("hours_since_new", _("Hours since new"), "hours"),
        Column("details", _("Details")),
        Column("fit_again", _("Fit again"), "time"),
        Column("down_hours", _("Down hours"), "hours"),
    ]
    rows = [
        [
            _dated(f.event.start, f.event),
            links.cell(f.aircraft),
            f.hours_since_new,
            wording(f.event.code_label, f.event.description, f.event.reference),
            f.fit_again or Cell(_("not mended"), tone="bad"),
            f.down_hours,
        ]
        for f in card.failures
    ]
    return Table(_("Failures"), columns, rows)


def work_table(title: str, events: list[Event]) -> Table:
    """Events of work as a table."""
    columns = [
        Column("start", _("Start"), "time"),
        Column("end", _("End"), "time"),
        Column("kind", _("Event")),
        Column("unit", _("Unit")),
        Column("reference", _("Document")),
        Column("details", _("Details")),
    ]
    rows = [
        [
            _dated(e.start, e),
            e.end or "",
            e.get_kind_display(),
            str(e.unit or ""),
            e.reference,
            wording(e.code_label, *amounts_text(e), e.description),
        ]
        for e in events
    ]
    return Table(title, columns, rows)


def documents_table(card: LogCard) -> Table:
    """The attached documents that have not been withdrawn."""
    columns = [Column("attached", _("Recorded"), "date"), Column("name", _("Document")), Column("sha256", "SHA-256")]
    standing = Document.objects.about(card.device).filter(withdrawn_at=None).order_by("-added_at", "-pk")
    return Table(_("Documents"), columns, [[d.added_at, wording(d.title, d.name), d.sha256] for d in standing])


def due_table(user: User, card: LogCard, *, workbook: bool = False) -> Table:
    """A workbook gets a real date, so the "≈" of a projected one gives way to a column."""
    when = ["expected_on", "decided_by"] if workbook else ["when"]
    keys = ["state", "task", *when, "hours_left", "flights_left", "counts_left", "last_done", "remarks"]
    return due.due_table(user, _("What is due"), card.due, keys)


def compliance_table(user: User, card: LogCard, *, workbook: bool = False) -> Table:
    """How far each bulletin that applies is done, and when it is next due."""
    when = "expected_on" if workbook else "when"
    keys = ["state", "bulletin", "title", "deadline", "done_on", when, "left", "remarks"]
    return compliance_tables.compliance_table(user, _("Bulletins"), card.compliance, keys)


def history_tables(card: LogCard, links: Links) -> dict[str, Table]:
    """The tables of the device's history, by the name of their tab."""
    tables = {
        "rotation": rotation_table(card, links),
        "failures": failures_table(card, links),
        "work": work_table(_("Repairs, services and tests"), card.work),
        "bulletins": work_table(_("Bulletins done"), card.bulletins),
    }
    if card.life.extensions:
        tables["extensions"] = extensions_table(card.life)
    return tables
