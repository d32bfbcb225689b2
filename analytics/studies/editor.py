"""An editor is a tree of forms. The page and the API fill the same tree, and a study stores what it cleans to."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from django import forms
from django.utils.functional import Promise
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from analytics.studies.fields import FailureRate, Listed, Typed
from records.accounts.models import User

Values = dict[str, Any]
ROOT = "inputs"
MAX_ROWS = 1500


class Rows(forms.Field):
    """A list of sheets, to which the user adds. A `compact` one is a table, and its sheets hold no rows."""

    def __init__(
        self,
        sheet: type["Sheet"],
        *,
        add: str | Promise,
        least: int = 0,
        most: int = 100,
        compact: bool = False,
        **kwargs: Any,
    ) -> None:
        super().__init__(**kwargs)
        self.sheet, self.add, self.least, self.most, self.compact = sheet, add, least, most, compact


class Fault(NamedTuple):
    """`place` is for programs, such as `teams[0].need`; `trail` and `anchor` lead a person there."""

    place: str
    trail: str
    anchor: str
    message: str


class Sheet(forms.Form):
    """One level of an editor. A value that is left out takes its field's `initial`."""

    # field: (a choice in the same sheet, the values of that choice with which the field counts)
    when: ClassVar[Mapping[str, tuple[str, tuple[str, ...]]]] = {}
    # Fields that `absorb` turns into others, and that are not stored.
    passing: ClassVar[tuple[str, ...]] = ()
    use_required_attribute = False

    def __init__(
        self, given: Values, user: User, *, checked: bool = True, prefix: str = ROOT, parent: "Sheet | None" = None
    ) -> None:
        super().__init__({} if checked else None, prefix=prefix)
        self.user, self.parent, self.given = user, parent, dict(given)
        self.root: Sheet = parent.root if parent else self
        self.rows_left = MAX_ROWS
        self._faults: list[tuple[str | None, str]] = []
        self.adapt()
        self.absorb()
        self.order = list(self.fields)
        declared = {name: rows for name, rows in self.fields.items() if isinstance(rows, Rows)}
        self.fields = {name: one for name, one in self.fields.items() if name not in declared}
        self.initial = {name: self.given.get(name, one.initial) for name, one in self.fields.items()}
        if checked:
            self.data = {self.add_prefix(name): self._as_typed(name, value) for name, value in self.initial.items()}
        self.lists = {name: RowList(self, name, rows) for name, rows in declared.items()}

    def adapt(self) -> None:
        """Change `self.fields` to suit `self.user` or `self.root.given`."""

    def absorb(self) -> None:
        """Turn pasted text or an uploaded file in `self.given` into other values, or `complain`."""

    def complain(self, name: str | None, message: str) -> None:
        self._faults.append((name, message))

    def add_prefix(self, field_name: str) -> str:
        return f"{self.prefix}.{field_name}"

    def counts(self, name: str) -> bool:
        if name not in self.when:
            return True
        choice, values = self.when[name]
        return self.initial[choice] in values and self.counts(choice)

    def full_clean(self) -> None:
        super().full_clean()
        if not self.is_bound:
            self.cleaned_data = {}
        for name, message in self._faults:
            self.errors.pop(name or "", None)
            self.add_error(name, message)
        for name in self.fields:
            if not self.counts(name):
                self.errors.pop(name, None)
                self.cleaned_data.pop(name, None)

    def values(self) -> Values:
        """The inputs of a sheet that has no faults."""
        rows = {name: [sheet.values() for sheet in one.sheets] for name, one in self.lists.items() if self.counts(name)}
        found = self.cleaned_data | rows
        return {name: found[name] for name in self.order if name in found and name not in self.passing}

    def faults(self, place: str = "", trail: tuple[str, ...] = ()) -> Iterator[Fault]:
        def fault(name: str, label: object, anchor: str, message: object) -> Fault:
            words = [*trail, capfirst(str(label))] if label else trail
            return Fault(f"{place}.{name}".strip("."), " › ".join(words), anchor, str(message))

        for message in self.non_field_errors():
            yield fault("", "", str(self.prefix), message)
        for name in filter(self.counts, self.order):
            if rows := self.lists.get(name):
                yield from (fault(name, rows.field.label, rows.prefix, message) for message in rows.errors)
                for index, sheet in enumerate(rows.sheets):
                    yield from sheet.faults(f"{place}.{name}[{index}]", (*trail, f"{rows.field.label} {index + 1}"))
            else:
                yield from (fault(name, self[name].label, self[name].auto_id, m) for m in self[name].errors)

    def unknown(self, place: str = "") -> Iterator[str]:
        """The places of values that no field takes."""
        yield from (f"{place}.{name}".strip(".") for name in self.given if name not in self.order)
        for name, rows in self.lists.items():
            for index, sheet in enumerate(rows.sheets):
                yield from sheet.unknown(f"{place}.{name}[{index}]")

    def refuse(self, where: str, message: str) -> None:
        """Show a message at a place such as `teams[0].need`, or as near to it as the editor goes."""
        step = re.match(r"([^.\[]*)(?:\[(\d+)\])?\.?", where)
        assert step
        rows = self.lists.get(step[1]) if self.counts(step[1]) else None
        if rows and step[2] and int(step[2]) < len(rows.sheets):
            rows.sheets[int(step[2])].refuse(where[step.end() :], message)
        elif rows:
            rows.errors.append(message)
        else:
            self.add_error(step[1] if step[1] in self.fields and self.counts(step[1]) else None, message)

    def layout(self) -> list["Part"]:
        """What the page draws, in order."""
        found = []
        for name in self.order:
            choice, values = self.when.get(name, ("", ()))
            field = None if name in self.lists else self[name]
            choice = choice and self.add_prefix(choice)
            found.append(Part(field, self.lists.get(name), choice, " ".join(values), not self.counts(name)))
        return found

    def _as_typed(self, name: str, value: Any) -> Any:
        """JSON as the text that a page would have sent, so that both meet the same checks."""
        items = value if isinstance(value, list) and isinstance(self.fields[name], Listed) else [value]
        if any(isinstance(item, dict | list) for item in items):
            self.complain(name, _("This value is not valid."))
            return ""
        if isinstance(self.fields[name], FailureRate):
            return self.fields[name].prepare_value(value)
        texts = ["" if item is None else str(item) for item in items]
        return texts if items is value else texts[0]


@dataclass
class RowList:
    """The rows of one list in a sheet, each a sheet itself."""

    owner: Sheet
    name: str
    field: Rows

    def __post_init__(self) -> None:
        self.errors: list[str] = []
        owner, spec = self.owner, self.field
        self.prefix = owner.add_prefix(self.name)
        checked = owner.is_bound and owner.counts(self.name)
        given = owner.given.get(self.name, [] if checked else [{}] * spec.least)
        if not isinstance(given, list) or not all(isinstance(row, dict) for row in given):
            given, self.errors = [], [_("This must be a list.")]
        elif checked and len(given) < spec.least:
            self.errors = [_("Too few items: the least is %(min_length)s.") % {"min_length": spec.least}]
        elif len(given) > spec.most:
            self.errors = [_("Too many items: the limit is %(max_length)s.") % {"max_length": spec.most}]
        if len(given) > owner.root.rows_left:
            given, self.errors = [], [_("A study can have up to %(limit)s rows in all.") % {"limit": MAX_ROWS}]
        owner.root.rows_left -= len(given)
        self.sheets = [self._sheet(row, str(index), checked) for index, row in enumerate(given)]

    @property
    def placeholder(self) -> str:
        """What the page replaces with a new row's key. It differs at each depth."""
        return f"__{self.prefix.count('.')}__"

    def blank(self) -> Sheet:
        self.owner.root.rows_left = MAX_ROWS
        return self._sheet({}, self.placeholder, False)

    def _sheet(self, given: Values, key: str, checked: bool) -> Sheet:
        prefix = f"{self.prefix}.{key}"
        return self.field.sheet(given, self.owner.user, checked=checked, prefix=prefix, parent=self.owner)


class Part(NamedTuple):
    """A field or a list of rows, as the editor's template draws it."""

    field: forms.BoundField | None
    rows: RowList | None
    choice: str
    values: str
    hidden: bool


def posted(sheet: type[Sheet], data: Mapping[str, Any], files: Mapping[str, Any]) -> Values:
    """The tree of values in a page's flat names, such as `inputs.teams.3.need`. Rows keep the page's order."""
    tree: Values = {}
    for name, value in [*data.items(), *files.items()]:
        *steps, last = name.split(".")
        level: Any = tree
        for step in steps:
            level = level.setdefault(step, {}) if isinstance(level, dict) else None
        if isinstance(level, dict):
            level[last] = Typed(value) if isinstance(value, str) else value
    return _with_lists(sheet, tree.get(ROOT))


def _with_lists(sheet: type[Sheet], level: Any) -> Values:
    values = dict(level) if isinstance(level, dict) else {}
    for name, rows in sheet.base_fields.items():
        if isinstance(rows, Rows):
            keyed = values[name] if isinstance(values.get(name), dict) else {}
            values[name] = [_with_lists(rows.sheet, row) for row in keyed.values()]
        elif isinstance(rows, forms.BooleanField):
            values.setdefault(name, False)
    return values
