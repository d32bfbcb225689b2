"""A list of users. It never sets a password."""

from records.accounts.models import Role, User
from records.catalogue.models import Unit
from records.common.messages import Message
from records.importing.lists.reading import Row
from records.importing.lists.saving import Saver, chosen, said_otherwise
from records.journal.spelling import NOT_IN_CATALOGUE


def save_users(saver: Saver, rows: list[Row]) -> None:
    """Add or change a user for each row."""
    first_rows: dict[str, Row] = {}
    for row in rows:
        with saver.noting_problems():
            first = first_rows.setdefault(row.required("username"), row)
            if first.values != row.values:
                raise said_otherwise(row, "", first.line)
            _save_user(saver, row)


def _save_user(saver: Saver, row: Row) -> None:
    username, units = row.required("username"), _units(row)
    user = User.objects.filter(username=username).first()
    is_new = user is None
    if user is None:
        saver.ask_if_alike(row, username, User.objects.values_list("username", flat=True))
        row.required("role")
        user = User(username=username)
        user.set_unusable_password()
    saver.save(row, user, row.among("full_name", "is_active") | chosen(row, "role", Role))
    if user.pk == saver.actor.pk and not user.is_administrator:
        raise row.fault("", "own_rights", Message("list_own_rights", "A file cannot take away your own rights."))
    before = list(user.units.all())
    if units and set(units) != set(before):
        saver.actor.answers_for(user)
        user.units.set(units)
        saver.note_change(row, user, "units", before, units)
    if is_new:
        message = Message("list_no_password", "New users cannot sign in until you set a password under Administration.")
        saver.warn(row, message)
    if user.lacks_a_unit:
        saver.warn(row, Message("list_no_unit", "A technician with no unit sees nothing."))
    elif user.is_analyst and not (units or before):
        saver.warn(row, Message("list_whole_fleet", "An analyst with no unit sees the whole fleet."))


def _units(row: Row) -> list[Unit]:
    names = row.values.get("units", [])
    # A unit's own name may have a comma in it.
    if whole := Unit.named(", ".join(names)):
        return [whole]
    units = []
    for name in names:
        if not (unit := Unit.named(name)):
            raise row.fault("units", "unknown_unit", NOT_IN_CATALOGUE % {"name": name[:100]})
        units.append(unit)
    return units
