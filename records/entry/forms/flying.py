"""Forms with many rows: flights, and monthly totals."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any, ClassVar

from django import forms
from django.utils import timezone
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from records.catalogue.models import Aircraft, Device
from records.common.files.formats import formatted
from records.common.web import typed
from records.common.web.forms import Label
from records.drafts.proposals import Proposal, plain
from records.entry.forms import fields
from records.entry.forms.base import EntryForm
from records.entry.forms.defects import Reporting
from records.journal.counts import COLUMN_PREFIX
from records.journal.events import MAX_LENGTH
from records.journal.kinds import Kind

FIRST_ROWS, MAX_ROWS = 6, 100


class GridForm(EntryForm):
    """Its fields are named `COLUMN-ROW`, from row 1. An empty cell of a `carried` column repeats the one above."""

    layout = "entry/grid.html"
    leader = ""
    carried: ClassVar[tuple[str, ...]] = ()
    keys_help: ClassVar[Label] = ""
    max_rows = MAX_ROWS

    def columns(self, row: int) -> dict[str, forms.Field]:
        """Make one row's fields, by column."""
        raise NotImplementedError

    def row_proposal(self, row: int, cells: dict[str, Any]) -> Proposal:
        """The event that one filled row describes."""
        raise NotImplementedError

    def verify_row(self, row: int, cells: dict[str, Any]) -> None:
        """Check one filled row, and put any error on its cell."""
        raise NotImplementedError

    def prepare(self) -> None:
        # Columns that the page hides until they are asked for, by the label of the button that shows them.
        self.hidden_columns: dict[str, list[str]] = {}
        self.headings = {name: field.label for name, field in self.columns(1).items()}
        self.names = list(self.headings)
        suffixes = [key.rpartition("-")[2] for key in self.data]
        sent = [int(suffix) for suffix in suffixes if suffix.isdecimal() and len(suffix) < 6]
        self.size = min(max([FIRST_ROWS, *sent]), MAX_ROWS)
        self.too_many = max(sent, default=0) > MAX_ROWS
        for row in range(1, self.size + 1):
            for name, field in self.columns(row).items():
                field.required = False
                field.label = gettext("%(column)s, row %(number)s") % {"column": field.label, "number": row}
                field.widget.attrs |= {"aria-label": field.label, "data-column": name}
                if name in self.carried:
                    field.widget.attrs["data-carried"] = ""
                self.fields[f"{name}-{row}"] = field
        self.initial = {f"{name}-1": self.asked[name] for name in self.names if self.asked.get(name)}

    def grid(self) -> list[list[forms.BoundField]]:
        """The fields, row by row."""
        return [[self[f"{name}-{row}"] for name in self.names] for row in range(1, self.size + 1)]

    def read(self, name: str, field: fields.TypedField, text: str) -> Any:
        column, _, row = name.rpartition("-")
        if not text and column in self.carried:
            return self.cleaned_data.get(f"{column}-{int(row) - 1}")
        return super().read(name, field, text)

    def filled(self) -> dict[int, dict[str, Any]]:
        """The values of the rows that anything was typed into, by row number."""
        own = [name for name in self.names if name not in self.carried]
        rows = {}
        for row in range(1, self.size + 1):
            cells = {name: self.cleaned_data[f"{name}-{row}"] for name in self.names}
            if any(cells[name] not in (None, "") for name in own):
                rows[row] = cells
        return rows

    def verify(self) -> None:
        rows = self.filled()
        if self.too_many:
            self.add_error(None, gettext("A form takes at most %(limit)s rows.") % {"limit": MAX_ROWS})
        elif not rows:
            self.add_error(None, gettext("Fill in at least one row."))
        for row, cells in rows.items():
            if missing := [name for name in self.carried if not cells[name]]:
                self.add_error(f"{missing[0]}-{row}", gettext("This value is required."))
            else:
                self.verify_row(row, cells)

    def proposals(self) -> Iterator[Proposal]:
        return (self.row_proposal(row, cells) for row, cells in self.filled().items())

    def destination(self) -> Device | Aircraft | None:
        items = {cells[self.names[0]] for cells in self.filled().values()}
        return items.pop().row if len(items) == 1 else None


class Flights(GridForm, Reporting):
    """Records one flight for each row, and any defect that it came back with."""

    slug, icon = "flights", "plane-departure"
    title = pgettext_lazy("job", "Log flights")
    subtitle = _("One row for each flight. Its hours count for everything aboard.")
    keys_help = _(
        "Type times as 1430, and hours as 1.5 or 1:30. Either is enough; with both, the hours count. An empty aircraft "
        "or date repeats the one above. Enter moves on, and Ctrl+Enter saves."
    )
    carried = ("aircraft", "date")

    def columns(self, row: int) -> dict[str, forms.Field]:
        day, takeoff = f"date-{row}", f"takeoff-{row}"
        columns: dict[str, forms.Field] = {
            "aircraft": fields.ItemField("aircraft"),
            "date": fields.DayField(pgettext_lazy("form", "date")),
            "takeoff": fields.WhenField(_("take-off"), day=day),
            "landing": fields.WhenField(_("landing"), day=day, after=takeoff),
            **fields.amounts(self.counters),
            "reference": fields.text("reference", _("reference")),
            "defect": forms.CharField(label=pgettext_lazy("form", "defect"), max_length=MAX_LENGTH["description"]),
            "system": fields.text("code", _("system code")),
        }
        for name in "takeoff", "landing":
            columns[name].widget.attrs["inputmode"] = "numeric"
        last_typed = [COLUMN_PREFIX + self.counters[-1]] if self.counters else ["landing", "hours"]
        for name in last_typed:
            columns[name].widget.attrs["data-ends-row"] = ""
        return columns

    def prepare(self) -> None:
        super().prepare()
        self.hidden_columns[gettext("It came back with a defect")] = ["defect", "system"]
        if not self.counters:
            self.hidden_columns[gettext("Several flights in one row")] = ["flights"]
        self.fields["date-1"].initial = formatted(self.now, "date")
        self.fields["takeoff-1" if self.asked.get("aircraft") else "aircraft-1"].widget.attrs["autofocus"] = True

    def verify_row(self, row: int, cells: dict[str, Any]) -> None:
        takeoff, landing, hours = cells["takeoff"], cells["landing"], cells["hours"]
        if dated := [name for name in ("takeoff", "landing") if cells[name] and not isinstance(cells[name], datetime)]:
            place, message = dated[0], gettext("Give a clock time, such as 1430.")
        elif landing and not takeoff:
            place, message = "takeoff", gettext("This value is required.")
        elif not landing and not hours:
            place, message = "landing", gettext("A flight needs its start and end times, or its hours.")
        elif landing == takeoff is not None:
            place, message = "landing", gettext("The landing is at the same time as the take-off.")
        elif takeoff and takeoff <= self.now < (landing or takeoff + timedelta(hours=hours)):
            place, message = "landing" if landing else "hours", gettext("The landing is in the future.")
        elif cells["system"] and not cells["defect"]:
            place, message = "defect", gettext("This value is required.")
        else:
            return
        self.add_error(f"{place}-{row}", message)

    def proposals(self) -> Iterator[Proposal]:
        yield from super().proposals()
        for row, cells in self.filled().items():
            if cells["defect"]:
                event = {"kind": Kind.DEFECT, "start": self._back_at(cells), **cells["aircraft"].as_subject}
                event |= {"description": cells["defect"], "code": cells["system"]}
                places = dict.fromkeys(("aircraft", "start", "description"), f"defect-{row}")
                yield Proposal(plain(event), places=places, number=MAX_ROWS + row)

    def _back_at(self, cells: dict[str, Any]) -> datetime:
        """When a row's flight was over. Without clock times that is the last minute of its day, or now."""
        if cells["takeoff"]:
            return cells["landing"] or cells["takeoff"] + timedelta(seconds=round(cells["hours"] * 3600))
        return min(self.now, typed.instant(cells["date"], is_end=True) - timedelta(minutes=1))

    def row_proposal(self, row: int, cells: dict[str, Any]) -> Proposal:
        takeoff, landing, hours = cells["takeoff"], cells["landing"], cells["hours"]
        if landing and hours is not None and timedelta(hours=hours) == landing - takeoff:
            # It says nothing that the times do not.
            hours = None
        event = {
            "kind": Kind.FLIGHT,
            "start": takeoff or cells["date"],
            "end": landing,
            "untimed": None if takeoff else True,
            "hours": hours,
            "flights": cells["flights"],
            "counts": fields.counts_in(cells, self.counters),
            "reference": cells["reference"],
            **cells["aircraft"].as_subject,
        }
        names = {name: name for name in self.names}
        names |= {"start": "takeoff" if takeoff else "date", "end": "landing" if hours is None else "hours"}
        return Proposal(plain(event), places={field: f"{name}-{row}" for field, name in names.items()}, number=row)


class Totals(GridForm):
    """Records one month's hours and flights for each row."""

    slug, icon = "totals", "calendar-days"
    title = pgettext_lazy("job", "Monthly totals")
    subtitle = _("A whole month's hours and flights, where they were not logged one by one.")
    keys_help = _(
        "Flights already logged one by one are taken off a total, so nothing counts twice. Two totals for one "
        "month add up. An empty month repeats the one above. Enter moves on, and Ctrl+Enter saves."
    )
    carried = ("item", "month")

    def columns(self, row: int) -> dict[str, forms.Field]:
        columns: dict[str, forms.Field] = {
            "item": fields.ItemField("either"),
            "month": fields.MonthField(pgettext_lazy("form", "month")),
            **fields.amounts(self.counters),
            "reference": fields.text("reference", _("reference")),
        }
        last_typed = COLUMN_PREFIX + self.counters[-1] if self.counters else "flights"
        columns[last_typed].widget.attrs["data-ends-row"] = "item"
        return columns

    def prepare(self) -> None:
        super().prepare()
        self.fields["month-1"].initial = f"{timezone.localdate(self.now).replace(day=1) - timedelta(days=1):%m.%Y}"
        self.fields["hours-1" if self.asked.get("item") else "item-1"].widget.attrs["autofocus"] = True

    def verify_row(self, row: int, cells: dict[str, Any]) -> None:
        # Both cells carried over means that the next aircraft was forgotten, and its hours would go to this one.
        earlier = [n for n in self.named_rows if self.named_rows[n] == (cells["item"], cells["month"])]
        if earlier:
            message = gettext("Row %(number)s already has this month's total.") % {"number": earlier[0]}
            self.add_error(f"item-{row}", message)
        self.named_rows[row] = (cells["item"], cells["month"])

    def verify(self) -> None:
        self.named_rows: dict[int, object] = {}
        super().verify()

    def row_proposal(self, row: int, cells: dict[str, Any]) -> Proposal:
        start, end = cells["month"]
        event = {**cells, "kind": Kind.USAGE, "start": start, "end": end, **cells["item"].as_subject}
        event["counts"] = fields.counts_in(cells, self.counters)
        names = {name: name for name in self.names} | {"start": "month"} | dict.fromkeys(("aircraft", "serial"), "item")
        return Proposal(plain(event), places={field: f"{name}-{row}" for field, name in names.items()}, number=row)
