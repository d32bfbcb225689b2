"""Stores the lists of a file in one transaction: all of them, or none."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from django.db import transaction

from records.accounts.models import User
from records.common.messages import Message
from records.errors import Refused
from records.importing import effects
from records.importing.lists.bulletins import save_bulletins
from records.importing.lists.catalogue import save_device_types, save_units
from records.importing.lists.intervals import save_intervals
from records.importing.lists.layouts import Layout
from records.importing.lists.reading import NO_ROWS, read_lists
from records.importing.lists.saving import Change, Saver
from records.importing.lists.stock import Stock
from records.importing.lists.users import save_users
from records.importing.mapping import Mapping
from records.importing.rows import Reading
from records.importing.table import Table
from records.journal import write
from records.journal.models import Head
from records.journal.problems import JournalError, Problem
from records.journal.trying import scratch_copy


class Loaded(NamedTuple):
    """What the lists stored, or would store."""

    reading: Reading
    receipt: write.Receipt
    changes: list[Change]
    # Only of a dry run.
    effect: effects.Effect | None


def check_rights(actor: User, mapping: Mapping) -> None:
    """Refuse a list from anyone but an administrator."""
    if mapping.holds and not actor.is_administrator:
        message = Message("lists_forbidden", "Only an administrator can import a list.")
        raise JournalError([Problem(0, "forbidden", message)])


def load(
    actor: User,
    tables: list[tuple[Layout, Table]],
    mapping: Mapping,
    leave_out: Collection[int] = (),
    *,
    name: str,
    dry_run: bool,
) -> Loaded:
    """Store the lists but for the lines in `leave_out`. A dry run stores them in a scratch copy."""
    check_rights(actor, mapping)
    reading = Reading(by_present_name=True)
    rows = read_lists(tables, mapping, reading, leave_out)
    if not reading.rows and not reading.problems:
        raise Refused(NO_ROWS % {})
    saver = Saver(actor, mapping, reading)
    with scratch_copy() if dry_run else transaction.atomic():
        Head.lock()
        before = effects.overdue_tasks() if dry_run else None
        save_units(saver, rows["units"])
        save_device_types(saver, rows["device-types"])
        save_intervals(saver, rows["intervals"])
        save_bulletins(saver, rows["bulletins"])
        stock = Stock(saver, rows["stock"])
        stock.add_events()
        save_users(saver, rows["users"])
        receipt = write.submit(actor, reading, source="import", note=name)
        stock.check_stored()
        if reading.problems:
            raise JournalError(reading.problems)
        changes = list(saver.changes.values())
        if not dry_run:
            return Loaded(reading, receipt, changes, None)
        effect = effects.of_lists(before, receipt.submission)
    return Loaded(reading, replace(receipt, submission=None), changes, effect)
