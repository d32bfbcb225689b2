"""The part of a paper log card that dates from before an item's receipt: when it was made, and the last work."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from django import forms
from django.utils import timezone
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from records.catalogue.models import Aircraft, Device
from records.common.web import typed
from records.drafts.proposals import Proposal, Values, plain
from records.entry import outcome, standing
from records.entry.forms import fields
from records.entry.forms.base import EntryForm
from records.entry.lookup import Item
from records.journal.counts import COLUMN_PREFIX
from records.journal.kinds import Kind
from records.journal.trying import scratch_copy
from records.planning.bulletins.models import Bulletin, ranges_of
from records.planning.earlier import ItemType, faults, task_event, tasks_of, work_end
from records.planning.intervals.models import IntervalKind


class PastWork(NamedTuple):
    """One row of the table of earlier work. Its fields are named `KEY:COLUMN`."""

    key: str
    label: str
    # The fields of its event, but for the item, the times and the readings.
    event: Values


def past_work(item_type: ItemType | None) -> list[PastWork]:
    """What a log card of this type can tell of: the last overhaul, the last of each task, and the bulletins."""
    rows = [PastWork("overhaul", gettext("Last overhaul"), {"kind": Kind.OVERHAUL})]
    for task in tasks_of(item_type):
        if task.kind in (IntervalKind.SERVICE, IntervalKind.MAINTENANCE):
            rows.append(PastWork(f"task:{task.code}", f"{task.name} ({task.code})", dict(task_event(task))))
    for bulletin in _bulletins_for(item_type):
        for revision in bulletin.accepted:
            label = gettext("Bulletin %(number)s") % {"number": revision}
            event = {"kind": Kind.BULLETIN, "reference": bulletin.number, "code": revision.code}
            rows.append(PastWork(f"bulletin:{bulletin.number}:{revision.code}", label, event))
    return rows


def _bulletins_for(item_type: ItemType | None) -> list[Bulletin]:
    bulletins = Bulletin.objects.filter(ranges_of(item_type), withdrawn=False)
    return list(bulletins.distinct().order_by("number").prefetch_related("revisions"))


class WithPast(EntryForm):
    """What the forms that copy a paper log card share."""

    layout = "entry/past_fields.html"
    review_layout = "entry/outcome.html"
    fold_title = _("A used item: copy its log card")

    def offer_past(self, item_type: ItemType | None) -> None:
        """Add the date of manufacture, and a row for each piece of work that the type can have had."""
        self.rows = past_work(item_type)
        self.past_headings = {name: field.label for name, field in self._row_fields().items()}
        self.fold_away({"made": fields.DayField(_("date of manufacture"), required=False)})
        for row in self.rows:
            for column, field in self._row_fields().items():
                field.label = f"{row.label}, {field.label}"
                field.widget.attrs["aria-label"] = field.label
                self.fold_away({f"{row.key}:{column}": field})

    def _row_fields(self) -> dict[str, forms.Field]:
        return {"date": fields.DayField(pgettext_lazy("form", "date"), required=False), **fields.amounts(self.counters)}

    def past_grid(self) -> list[tuple[str, list[forms.BoundField]]]:
        """Each row's label and fields."""
        return [(row.label, [self[f"{row.key}:{column}"] for column in self.past_headings]) for row in self.rows]

    def filled_rows(self) -> Iterator[tuple[PastWork, dict[str, Any]]]:
        """The rows that anything was typed into, with their values by column."""
        for row in self.rows:
            cells = {column: self.cleaned_data[f"{row.key}:{column}"] for column in self.past_headings}
            if any(value is not None for value in cells.values()):
                yield row, cells

    def has_past(self) -> bool:
        """Whether anything of the log card was filled in."""
        return bool(self.cleaned_data["made"] or any(self.filled_rows()))

    def verify_past(self, received: typed.When, totals: Mapping[str, Any]) -> None:
        """Hold the past against the receipt. `totals` are the receipt's, by column."""
        receipt_day, made = timezone.localdate(typed.instant(received)), self.cleaned_data["made"]
        for row, cells in list(self.filled_rows()):
            for column, message in faults(cells, made, receipt_day, totals):
                self.add_error(f"{row.key}:{column}", message)

    def past_proposals(self, item: Item, received: typed.When) -> Iterator[Proposal]:
        """The manufacture and each filled row, as events."""
        if made := self.cleaned_data["made"]:
            event = {"kind": Kind.MANUFACTURE, "start": made, **item.as_subject}
            yield Proposal(plain(event), places={"start": "made"})
        for row, cells in self.filled_rows():
            day = cells["date"]
            event = {**cells, **row.event, "start": day, "end": work_end(day, received), **item.as_subject}
            event["counts"] = fields.counts_in(cells, self.counters)
            places = {"start": "date", "end": "date", "hours": "hours", "flights": "flights"}
            yield Proposal(plain(event), places={field: f"{row.key}:{column}" for field, column in places.items()})

    def review(self, proposals: list[Proposal]) -> dict[str, object]:
        with scratch_copy():
            self.submit(proposals)
            item = self.destination()
            return {"due": outcome.due_table(item) if isinstance(item, Device | Aircraft) else None}


class EarlierWork(WithPast):
    """Copies the log card of an item that has already been received."""

    slug, icon, leader, reviewed = "earlier-work", "clock-rotate-left", "item", True
    title = pgettext_lazy("job", "Earlier work")
    subtitle = _("When it was made, and the overhaul, tasks and bulletins from before its receipt.")
    button = _("Review the entry")
    fold_title = _("From its log card")
    followers = ("fold",)

    item = fields.ItemField("either")

    def prepare(self) -> None:
        self.offer_past(self.about.type if self.about else None)

    def is_unfolded(self) -> bool:
        return True

    def verify(self) -> None:
        item = self.cleaned_data["item"]
        if item.row is None:
            self.add_error("item", item.unknown())
        elif not self.has_past():
            self.add_error(None, gettext("Fill in the date of manufacture or at least one row."))
        else:
            self.receipt = receipt = standing.first_receipt(item.row)
            totals = {COLUMN_PREFIX + counter: amount for counter, amount in receipt.counts.items()}
            self.verify_past(receipt.start, totals | {"hours": receipt.hours, "flights": receipt.flights})

    def proposals(self) -> Iterator[Proposal]:
        return self.past_proposals(self.cleaned_data["item"], self.receipt.start)
