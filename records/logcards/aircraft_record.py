"""An aircraft's record on paper: its status, totals, configuration, tasks, bulletins and open defects."""

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device
from records.common.files.tables import Column, Table
from records.common.pdf.document import Document
from records.defects.tables import COLUMNS as DEFECT_COLUMNS
from records.defects.tables import open_defects_table
from records.journal import times
from records.journal.models import Head
from records.logcards import life_tables
from records.logcards.fitted import AircraftCard, Fitting, aircraft_card
from records.logcards.status_cells import ShownStatus, status_cell
from records.planning.bulletins.compliance import compliance
from records.planning.bulletins.models import Bulletin, with_details
from records.planning.intervals.programme import Programme
from records.planning.intervals.refresh import points_now
from records.planning.pages import due_tables
from records.planning.pages.compliance_tables import compliance_table
from records.status.devices import state_cell
from records.timelines.load import timelines

DUE_KEYS = ["state", "item", "task", "last_done", "when", "left", "remarks"]
BULLETIN_KEYS = ["state", "item", "bulletin", "title", "done_on", "when", "left", "remarks"]
DEFECT_KEYS = [key for key in DEFECT_COLUMNS if key not in ("aircraft", "unit")]


def record_pdf(user: User, aircraft: Aircraft) -> Document:
    """Lay out the record of an aircraft as it stands now."""
    stamp = _("Journal as of submission %(position)s") % {"position": Head.read().number}
    card = aircraft_card(aircraft, times.now(), Device.objects.for_user(user))
    title = _("Aircraft record: %(aircraft)s") % {"aircraft": f"{aircraft.type} {aircraft}"}
    document = Document(title, card.unit or "", stamp=stamp)
    document.facts(_facts(card))
    document.note(_("The status follows the records. It is no authority’s approval to fly."))
    document.table(life_tables.totals_table(card.life.totals))
    document.table(open_defects_table(card.defects, DEFECT_KEYS))
    document.table(_configuration(card))
    document.table(_due(user, aircraft))
    document.note(_("A date marked ≈ is projected from recent use."))
    if card.life.extensions:
        document.table(life_tables.extensions_table(card.life))
    document.table(_bulletins(user, aircraft))
    return document


def _facts(card: AircraftCard) -> list[tuple[str, object]]:
    status = status_cell(card.status)
    facts: list[tuple[str, object]] = [(pgettext("status", "Status"), str(status.value))]
    if status.remarks:
        facts.append((pgettext("status", "Why"), "\n".join(reason.value for reason in status.remarks)))
    if card.status and (left := ShownStatus.of(card.status, timezone.localdate(card.at)).all_left):
        facts.append((_("Left before the first limit"), "\n".join(f"{cell.value} ({cell.note})" for cell in left)))
    return facts + [(label, cell.value) for label, cell in life_tables.life_facts(card.life)]


def _configuration(card: AircraftCard) -> Table:
    columns = [
        Column("position", _("Position")),
        Column("device", _("Device")),
        Column("state", _("State")),
        Column("since", _("Fitted on"), "date"),
        Column("hours_since_new", _("Hours since new"), "hours"),
    ]
    places = [place for fitting in card.positions for place in _places(fitting, "")]
    ids = [fitting.device.pk for _name, fitting in places if fitting.device]
    hours = {line.item: line.meter.hours_since_new() for line in timelines(ids)}
    rows: list[list[object]] = []
    for name, fitting in places:
        if fitting.device:
            rows.append([name, str(fitting.device), state_cell(fitting.state), fitting.since, hours[fitting.device.pk]])
        else:
            rows.append([name, pgettext("position", "empty"), "", "", ""])
    return Table(_("What is fitted"), columns, rows)


def _places(fitting: Fitting, above: str) -> list[tuple[str, Fitting]]:
    """A fitting and all the modules inside it, each with the path of positions to it."""
    name = " › ".join(filter(None, [above, fitting.position]))
    return [(name, fitting), *(place for module in fitting.modules for place in _places(module, name))]


def _due(user: User, aircraft: Aircraft) -> Table:
    programme = Programme()
    own = points_now(Aircraft.objects.filter(pk=aircraft.pk), programme)
    aboard = points_now(Device.objects.filter(aircraft=aircraft), programme)
    return due_tables.due_table(user, _("Last done and next due"), own + aboard, DUE_KEYS)


def _bulletins(user: User, aircraft: Aircraft) -> Table:
    in_force = with_details(Bulletin.objects.filter(withdrawn=False))
    rows = compliance(in_force, Aircraft.objects.filter(pk=aircraft.pk), Device.objects.filter(aircraft=aircraft))
    return compliance_table(user, _("Bulletins"), rows, BULLETIN_KEYS)
