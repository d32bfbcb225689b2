"""What a form or a draft asks of the journal, and how it is shown for review."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from records.accounts.models import User
from records.common.files.formats import formatted
from records.common.web.typed import instant, journal_text
from records.journal import times
from records.journal.counts import COLUMN_PREFIX
from records.journal.events import FIELDS
from records.journal.kinds import Kind
from records.journal.models import Event
from records.journal.parsing import Batch
from records.journal.wording import code_label
from records.journal.write import Amend, Receipt, submit

Values = dict[str, Any]
LABELS = {
    "start": _("start"),
    "end": _("end"),
    "device": _("device"),
    "aircraft": _("aircraft"),
    "aircraft_type": _("aircraft type"),
    "parent": _("parent device"),
    "position": _("position"),
    "unit": _("unit"),
    "hours": _("hours"),
    "flights": _("flights"),
    "code": _("code"),
    "reference": _("reference"),
    "description": _("description"),
    "approver": _("approved by"),
    "barred_missions": _("missions that it may not fly"),
}
# The `end` of these is the last day that they allow.
WITH_LAST_DAY = (Kind.EXTENSION, Kind.DEFERRAL)


@dataclass
class Proposal:
    """A new event, a correction (`event` and `replaces`) or a void (`replaces` alone). It can be stored as JSON."""

    event: Values | None
    replaces: int | None = None
    reason: str = ""
    # The form's field for each of the event's, where their names differ.
    places: Mapping[str, str] = field(default_factory=dict)
    # What the write path calls it in messages. By default, its place among the proposals.
    number: int = 0

    def stored(self) -> Values:
        """The proposal as a draft keeps it."""
        return {"event": self.event, "replaces": self.replaces, "reason": self.reason}


def numbered(proposals: Sequence[Proposal]) -> dict[int, Proposal]:
    """The proposals by the numbers that the write path knows them by."""
    return {proposal.number or place: proposal for place, proposal in enumerate(proposals, 1)}


def submit_proposals(
    user: User,
    proposals: Sequence[Proposal],
    *,
    source: str = "form",
    note: str = "",
    dry_run: bool = False,
    has_key: bool = False,
) -> Receipt:
    """Store the proposals as one submission, or raise and store nothing."""
    batch, amends = Batch(by_present_name=True, has_key=has_key), []
    for number, proposal in numbered(proposals).items():
        if proposal.event is not None:
            batch.add_values(number, proposal.event)
        if proposal.replaces:
            amends.append(Amend(proposal.replaces, proposal.reason, number if proposal.event else 0))
    return submit(user, batch, amends, source=source, note=note, dry_run=dry_run)


def plain(values: Mapping[str, Any]) -> Values:
    """An event's fields as JSON can hold them, without the empty ones."""
    kept = {name: values[name] for name in FIELDS if values.get(name) not in (None, "", {})}
    for name, value in kept.items():
        if name in ("start", "end") and not isinstance(value, str):
            kept[name] = journal_text(value)
        elif not isinstance(value, int | float | dict):
            kept[name] = str(value)
    return kept


def values_of(event: Event) -> Values:
    """A stored event's fields, as a proposal holds them."""
    values = {name: getattr(event, name, None) for name in FIELDS}
    if event.device:
        values |= {"device_type": event.device.type, "serial": event.device.serial}
    if event.parent:
        values |= {"parent_type": event.parent.type, "parent_serial": event.parent.serial}
    return plain(values)


def joined(values: Values) -> Values:
    """With each device as one text, as it is typed and shown."""
    pairs = {"device": ("device_type", "serial"), "parent": ("parent_type", "parent_serial")}
    return values | {name: " ".join(values.get(part, "") for part in pair).strip() for name, pair in pairs.items()}


def in_days(values: Values) -> Values:
    """With dates in place of midnights, where the event goes by days. The write path reads it as the same event."""
    kind, is_untimed = values.get("kind"), bool(values.get("untimed"))
    dated = dict(values)
    if (is_untimed or kind == Kind.MANUFACTURE) and (first_day := _day_from(values["start"])):
        dated["start"] = first_day.isoformat()
    end = values.get("end")
    has_clock_end = end and not times.is_bare_date(end)
    if (is_untimed or kind in WITH_LAST_DAY) and has_clock_end and (next_day := _day_from(values["end"])):
        dated["end"] = (next_day - timedelta(days=1)).isoformat()
    if is_untimed and dated.get("end") == dated["start"]:
        del dated["end"]
    return dated


def _day_from(text: str) -> date | None:
    """The day that begins at this time, if one does."""
    moment = instant(moment_of(text))
    day = moment.astimezone(times.site_zone()).date()
    return day if instant(day) == moment else None


class Difference(NamedTuple):
    """One field's text before and after a change."""

    name: str
    label: str
    before: str
    after: str


class FormattedProposal(NamedTuple):
    """A proposal in words. A new event has nothing `before`, and a void nothing `after`."""

    kind: str
    old: Event | None
    voided: bool
    rows: list[Difference]


def differences(before: Values, after: Values) -> list[Difference]:
    """Every field that either version has, formatted for reading."""
    old, new = _for_reading(before), _for_reading(after)
    labels: dict[str, object] = {}
    if before and after and before["kind"] != after["kind"]:
        labels["kind"] = _("kind")
    for name, label in LABELS.items():
        labels[name] = label
        if name == "flights":
            counters = sorted({*before.get("counts", ()), *after.get("counts", ())})
            labels |= {COLUMN_PREFIX + counter: counter for counter in counters}
    labels["untimed"] = _("no clock times")
    rows = [
        Difference(name, capfirst(str(label)), _format_value(name, old.get(name)), _format_value(name, new.get(name)))
        for name, label in labels.items()
    ]
    return [row for row in rows if row.before or row.after]


def _for_reading(values: Values) -> Values:
    if not values:
        return {}
    kind = values["kind"]
    worded = joined(in_days(values)) | {"kind": str(Kind(kind).label), "code": code_label(kind, values.get("code", ""))}
    worded["untimed"] = str(_("yes")) if values.get("untimed") else ""
    for counter, amount in values.get("counts", {}).items():
        worded[COLUMN_PREFIX + counter] = amount
    return worded


def format_proposals(user: User, proposals: Sequence[Proposal]) -> list[FormattedProposal]:
    """Put proposals into words for review, each beside the event that it replaces."""
    replaced = (
        Event.objects.for_user(user)
        .with_names()
        .in_bulk([proposal.replaces for proposal in proposals if proposal.replaces])
    )
    result = []
    for proposal in proposals:
        old = replaced.get(proposal.replaces)
        before, after = values_of(old) if old else {}, proposal.event or {}
        kind = str(Kind(kind).label) if (kind := (after or before).get("kind")) else ""
        result.append(FormattedProposal(kind, old, proposal.event is None, differences(before, after)))
    return result


def moment_of(text: str) -> date:
    """A time in `Values`, as a date or a datetime."""
    moment: datetime = times.read_moment(text, times.site_zone())
    return moment.date() if times.is_bare_date(text) else moment


def _format_value(name: str, value: Any) -> str:
    if value in (None, ""):
        return ""
    if name not in ("start", "end"):
        return formatted(value, "exact")
    moment = moment_of(value)
    if not isinstance(moment, datetime):
        return formatted(moment, "date")
    return formatted(moment, "time") + (f":{moment.second:02}" if moment.second else "")
