"""A list of bulletins. A further row with the same number adds a revision or a range."""

from records.catalogue.names import folded
from records.common.messages import Message
from records.importing.lists.reading import Row
from records.importing.lists.saving import Saver, chosen
from records.planning.bulletins.models import Applicability, Bulletin, BulletinKind, Revision

OF_BULLETIN = ("title", "description", "withdrawn", "repeat_months", "repeat_days", "repeat_hours", "repeat_flights")
OF_REVISION = ("issued_on", "deadline", "hours", "flights", "since_new", "repeats_work")
OF_RANGE = ("device_type", "aircraft_type", "serial_from", "serial_to")
# The revision of a new bulletin whose row names none.
FIRST_REVISION = "0"


def save_bulletins(saver: Saver, rows: list[Row]) -> None:
    """Add or change each row's bulletin. Terminating bulletins come last, as they may stand further down."""
    saved: list[tuple[Row, int]] = []
    ranges: set[int] = set()
    for row in rows:
        with saver.noting_problems():
            bulletin = _save_bulletin(saver, row)
            _save_revision(saver, row, bulletin)
            if row.among(*OF_RANGE) or not bulletin.applicability.exists():
                ranges.add(_save_range(saver, row, bulletin).pk)
            saved.append((row, bulletin.pk))
    for row, pk in saved:
        bulletin = Bulletin.objects.get(pk=pk)
        if row.among(*OF_RANGE) and bulletin.applicability.exclude(pk__in=ranges).exists():
            saver.warn(row, Message("list_ranges_kept", "The bulletin keeps ranges that the file does not list."))
        with saver.noting_problems():
            if "terminated_by" in row.values:
                saver.save(row, bulletin, {"terminated_by": known_bulletin(row, "terminated_by")})


def bulletin_numbered(number: str) -> Bulletin | None:
    """The bulletin with this number, in any letter case."""
    for pk, stored in Bulletin.objects.values_list("pk", "number"):
        if folded(stored) == folded(number):
            return Bulletin.objects.get(pk=pk)
    return None


def known_bulletin(row: Row, field: str) -> Bulletin:
    """The bulletin that a cell names, which must exist."""
    number = row.required(field)
    if not (bulletin := bulletin_numbered(number)):
        message = Message("list_no_bulletin", "There is no bulletin “%(number)s”. Add it first.", number=number[:100])
        raise row.fault(field, "unknown_bulletin", message)
    return bulletin


def _save_bulletin(saver: Saver, row: Row) -> Bulletin:
    number = row.required("number")
    if bulletin := bulletin_numbered(number):
        saver.warn_of_kept(row, bulletin, OF_BULLETIN)
    else:
        saver.ask_if_alike(row, number, Bulletin.objects.values_list("number", flat=True))
        bulletin = Bulletin(number=number)
    values = row.among(*OF_BULLETIN) | chosen(row, "kind", BulletinKind)
    if counts := saver.counts(row, "repeat_counts"):
        values["repeat_counts"] = bulletin.repeat_counts | counts
    saver.save(row, bulletin, values)
    return bulletin


def _save_revision(saver: Saver, row: Row, bulletin: Bulletin) -> None:
    revisions, values = list(bulletin.revisions.all()), row.among(*OF_REVISION)
    if len(revisions) > 1 and "code" not in row.values and not values and "counts" not in row.values:
        return
    code = row.required("code") if len(revisions) > 1 else row.values.get("code")
    revision = next((one for one in revisions if not code or folded(one.code) == folded(code)), None)
    if revision is None:
        row.required("issued_on")
        revision = Revision(bulletin=bulletin, code=code or FIRST_REVISION)
    else:
        saver.warn_of_kept(row, revision, OF_REVISION)
    if counts := saver.counts(row, "counts"):
        values["counts"] = revision.counts | counts
    saver.save(row, revision, values)


def _save_range(saver: Saver, row: Row, bulletin: Bulletin) -> Applicability:
    ends = {name: row.values.get(name, "") for name in ("serial_from", "serial_to")}
    fields = saver.item_type(row) | ends
    if stored := bulletin.applicability.filter(**fields).first():
        return stored
    added = Applicability(bulletin=bulletin, **fields)
    saver.save(row, added, {})
    return added
