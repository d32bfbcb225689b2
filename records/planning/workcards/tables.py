from collections.abc import Iterable, Sequence
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from records.common.files.formats import formatted
from records.common.files.tables import Cell, Column, Table
from records.common.pdf.document import Document
from records.journal.wording import code_label
from records.planning.cells import device_cell, tag
from records.planning.workcards.models import CardState, StepResult, WorkCard

COLUMNS = {
    column.key: column
    for column in [
        Column("number", pgettext_lazy("work card", "Number")),
        Column("state", pgettext_lazy("due list", "State")),
        Column("device", pgettext_lazy("due list", "Device")),
        Column("title", pgettext_lazy("work card", "Work")),
        Column("unit", pgettext_lazy("work card", "Done by")),
        Column("opened", pgettext_lazy("work card", "Opened"), "date"),
        Column("signed", pgettext_lazy("work card", "Signed"), "date"),
        Column("signers", pgettext_lazy("work card", "Signed by")),
    ]
}


def state_cell(card: WorkCard) -> Cell:
    """A badge for the card's state."""
    return tag(card.state, card.get_state_display())


def card_rows(cards: Iterable[WorkCard], keys: Sequence[str] = tuple(COLUMNS)) -> Iterable[list[object]]:
    """A row of the cells with these keys for each card."""
    for card in cards:
        cells = {
            "number": Cell(card.number, card.get_absolute_url()),
            "state": state_cell(card),
            "device": device_cell(card.device),
            "title": card.title,
            "unit": card.unit.name,
            "opened": card.opened_at,
            "signed": (card.countersigned_at or card.signed_at) if card.state == CardState.SIGNED else None,
            "signers": ", ".join(filter(None, [card.signed_name, card.countersigned_name])),
        }
        yield [cells[key] for key in keys]


def step_table(card: WorkCard) -> Table:
    """The card's steps, with their results."""
    columns = [
        Column("number", _("No."), "count"),
        Column("step", pgettext_lazy("work card", "Step")),
        Column("result", pgettext_lazy("work card", "Result")),
        Column("note", _("Reading or note")),
        Column("by", pgettext_lazy("work card", "Marked by")),
    ]
    rows = [
        [
            number,
            step["text"],
            step["result"] and tag(step["result"], StepResult(step["result"]).label),
            step["note"],
            step["by"],
        ]
        for number, step in enumerate(card.steps, 1)
    ]
    return Table(capfirst(pgettext_lazy("work card", "steps")), columns, rows)


def part_table(card: WorkCard) -> Table:
    """The parts that the work used."""
    columns = [
        Column("name", capfirst(pgettext_lazy("work card", "part"))),
        Column("number", capfirst(_("part number"))),
        Column("serial", capfirst(_("serial number"))),
        Column("quantity", capfirst(pgettext_lazy("work card", "quantity")), "exact"),
    ]
    return Table(capfirst(_("parts used")), columns, [[part[column.key] for column in columns] for part in card.parts])


def work_facts(card: WorkCard) -> list[tuple[Any, Any]]:
    """What was done, by whom and when, as labels and values."""
    facts: list[tuple[Any, Any]] = [
        (_("kind of work"), card.get_kind_display()),
        (pgettext_lazy("planning", "bulletin"), card.revision and str(card.revision)),
        (_("code"), "" if card.revision else code_label(card.kind, card.code)),
        (pgettext_lazy("work card", "Done by"), card.unit.name),
        (_("work began"), formatted(card.started_at, "time")),
        (_("work ended"), card.finished_at and formatted(card.finished_at, "time")),
    ]
    return [(capfirst(label), str(value)) for label, value in facts if value]


def signature_facts(card: WorkCard) -> list[tuple[Any, Any]]:
    """Who opened, signed or stopped the card, as labels and values."""

    def given(name: str, at: object) -> str | None:
        return f"{name}, {formatted(at, 'time')}" if at else None

    facts = [
        (pgettext_lazy("work card", "Opened"), given(str(card.opened_by), card.opened_at)),
        (pgettext_lazy("work card", "Signature"), given(card.signed_name, card.signed_at)),
    ]
    if card.needs_second_signer:
        facts.append((_("Second signature"), given(card.countersigned_name, card.countersigned_at)))
    if card.reason:
        label = pgettext_lazy("work card", "Cancelled") if card.state == CardState.CANCELLED else _("Sent back")
        facts.append((label, f"{given(card.reason_name, card.reason_at)}: {card.reason}"))
    return facts


def printed(card: WorkCard) -> Document:
    """Lay out a card for print."""
    stamp = _("Card version %(version)s") % {"version": card.version}
    if card.submission:
        stamp += f" · {_('submission')} {card.submission.number} · SHA-256 {card.submission.hash}"
    document = Document(_("Work card %(number)s") % {"number": card.number}, card.title, stamp=stamp)
    if card.state != CardState.SIGNED:
        document.paragraph(_("This card is not signed off, and is no record of work done."))
    identity = [
        (pgettext_lazy("due list", "State"), card.get_state_display()),
        (pgettext_lazy("due list", "Device"), str(card.device)),
        (capfirst(_("part number")), card.device.type.part_number or None),
    ]
    document.facts([*identity, *work_facts(card)])
    document.table(step_table(card))
    document.heading(capfirst(pgettext_lazy("work card", "findings")))
    document.paragraph(formatted(card.findings or None))
    if card.parts:
        document.table(part_table(card))
    document.heading(_("Signatures"))
    document.facts(signature_facts(card))
    if card.submission and card.submission.events.exclude(amendment=None).exists():
        document.paragraph(_("An event of this card has since been corrected or voided. The journal is what counts."))
    return document
