"""The wizard's forms that edit a mapping: what each column is, and what its values mean."""

from collections.abc import Iterator
from difflib import get_close_matches
from typing import Any, get_args

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext_lazy

from records.catalogue.models import AircraftType, DeviceType, Named, Unit
from records.catalogue.names import folded
from records.common.web.forms import lazy_choices
from records.errors import Refused
from records.importing import recognising, vocabulary
from records.importing.counters import counter_heading, counter_named, counter_target, site_counters
from records.importing.headings import plain
from records.importing.mapping import ROTATION, SKIP, Mapping, SheetField, flattened, nested
from records.importing.numbers import is_number
from records.importing.vocabulary import TARGETS
from records.journal.kinds import kind_choices

CONSTANTS = ("kind", "device_type", "serial", "aircraft", "unit")
CATALOGUES: dict[str, type[Named]] = {"unit": Unit, "device_type": DeviceType, "aircraft_type": AircraftType}
SHOWN_VALUES = 3


def _kinds() -> list[tuple[str, Any]]:
    return [("", "—"), *kind_choices(), (ROTATION, _("Rotation: place, from, to and hours"))]


def _optional(label: Any, **settings: Any) -> forms.CharField:
    return forms.CharField(label=label, required=False, max_length=1000, **settings)


def _columns(source: Any) -> list[str]:
    return [source] if isinstance(source, str) else [source["column"]] if "column" in source else source.get("join", [])


class ColumnsForm(forms.Form):
    """Once valid, `mapping` is the edited one."""

    kind = forms.ChoiceField(label=TARGETS["kind"], required=False, choices=lazy_choices(_kinds))
    device_type = _optional(TARGETS["device_type"])
    serial = _optional(TARGETS["serial"])
    aircraft = _optional(TARGETS["aircraft"])
    unit = _optional(TARGETS["unit"])
    sheet_name = forms.ChoiceField(
        label=gettext_lazy("The name of each sheet gives"),
        required=False,
        choices=[("", "—"), *((name, TARGETS[name]) for name in get_args(SheetField))],
    )
    amounts = forms.ChoiceField(label=gettext_lazy("The cells under the months are"), required=False)
    filter_column = forms.ChoiceField(label=gettext_lazy("Read only rows in which"), required=False)
    filter_test = forms.ChoiceField(
        label=pgettext_lazy("import", "Condition"),
        required=False,
        choices=[("is", gettext_lazy("is one of")), ("is_not", gettext_lazy("is none of"))],
    )
    filter_values = _optional(gettext_lazy("Values, with ; between"))
    empty = _optional(gettext_lazy("Marks of an empty cell"), help_text=gettext_lazy("For example: NA; -"))
    time_zone = _optional(gettext_lazy("Time zone of the file"), help_text=gettext_lazy("Leave empty for the site's."))
    receive = forms.BooleanField(
        label=gettext_lazy("Receive aircraft and devices that are not in the record"),
        required=False,
        help_text=gettext_lazy("Each is received at its first event. A mistyped serial then becomes a new device."),
    )
    receive_unit = _optional(gettext_lazy("Receiving unit"), help_text=gettext_lazy("Leave empty for each row's unit."))
    receive_aircraft_type = _optional(gettext_lazy("Type of new aircraft"))

    def __init__(self, mapping: Mapping, survey: dict[str, Any], data: Any = None) -> None:
        super().__init__(data)
        self.mapping, self.survey, self.headings = mapping, survey, survey["headings"]
        self.earlier = mapping.data()
        self.event = flattened((self.earlier.get("events") or [self._suggested_event()])[0])
        self.event = self.event | {name: {"value": value} for name, value in mapping.constants.items()}
        counters = dict.fromkeys([*site_counters(), *filter(None, map(counter_named, self.event))])
        targets = [("", _("not read")), *TARGETS.items()]
        targets += [(counter_target(name), counter_heading(name)) for name in counters]
        for index, heading in enumerate(self.headings):
            choices = list(targets)
            if heading not in counters and self._may_be_new_counter(index):
                choices.append((counter_target(heading), _("New counter: %(name)s") % {"name": heading}))
            self.fields[f"column_{index}"] = forms.ChoiceField(label=heading, required=False, choices=choices)
        self.fields["filter_column"].choices = [("", "—"), *zip(self.headings, self.headings, strict=True)]  # type: ignore[attr-defined]
        self.fields["amounts"].choices = [  # type: ignore[attr-defined]
            ("", _("as the title says")),
            *vocabulary.AMOUNTS.items(),
            *((counter_target(name), counter_heading(name)) for name in counters),
        ]
        self.initial = self._initial()

    @property
    def is_cross_table(self) -> bool:
        """Whether the months are columns. Those are recognised by their headings, and cannot be chosen here."""
        return bool(self.survey.get("has_months")) and not self.mapping.events and "start" not in self.event

    def _may_be_new_counter(self, index: int) -> bool:
        heading, values = self.headings[index], self.survey["values"][index]
        is_known = plain(heading) in vocabulary.headings() or counter_named(heading)
        return not is_known and any(map(is_number, values))

    def _suggested_event(self) -> dict[str, Any]:
        targets = recognising.suggested(self.headings, self.survey["sample"], self.mapping.ignore)
        event = recognising.template(targets, self.survey["above"])
        if self.mapping.constants or self.mapping.sheet_name:
            return event
        return recognising.with_labels(event, self.survey["above"])

    def _initial(self) -> dict[str, Any]:
        initial: dict[str, Any] = {"time_zone": self.mapping.time_zone, "empty": "; ".join(self.mapping.empty)}
        initial |= {"sheet_name": self.mapping.sheet_name, "amounts": self.mapping.amounts}
        fields = {plain(heading) or heading: f"column_{index}" for index, heading in enumerate(self.headings)}
        for target, source in self.event.items():
            keys = source if isinstance(source, dict) else {}
            chosen = dict.fromkeys(_columns(source) if target != "when" else [], target)
            if target == "duration" and keys.get("unit") == "minutes":
                chosen = dict.fromkeys(chosen, "minutes")
            if "time" in keys:
                chosen[keys["time"]] = f"{target}_time"
            initial |= {fields.get(plain(heading) or heading, ""): name for heading, name in chosen.items()}
            if target in CONSTANTS and "value" in keys:
                initial[target] = keys["value"]
        for test in self.earlier.get("only", [])[:1]:
            how = "is" if "is" in test else "is_not"
            values = "; ".join(test.get(how, []))
            initial |= {"filter_column": test["column"], "filter_test": how, "filter_values": values}
        if (receive := self.mapping.receive) is not None:
            initial |= {"receive": True, "receive_unit": receive.unit and receive.unit.value}
            initial["receive_aircraft_type"] = receive.aircraft_type and receive.aircraft_type.value
        return initial

    @property
    def can_show_mapping(self) -> bool:
        """False when saving this form unchanged would lose something, such as a second event from each row."""
        if not self.mapping.events:
            return True
        try:
            used = {plain(name) for name in self.mapping.columns()}
            same = self._edited(dict(self.initial)).data() == self.earlier
        except Refused:
            same = False
        # A mapping made for other headings has to be redone, and this form is the easiest way.
        return same or not used <= set(map(plain, self.headings))

    def rows(self) -> Iterator[tuple[forms.BoundField, list[str]]]:
        for index, values in enumerate(self.survey["values"]):
            yield self[f"column_{index}"], [value[:40] for value in values[:SHOWN_VALUES]]

    def clean(self) -> None:
        given = self.cleaned_data
        chosen = {given.get(f"column_{index}") for index in range(len(self.headings))}
        supplied = {"kind", "start"} if self.is_cross_table else {*chosen, given.get("sheet_name")}
        if "kind" not in supplied and not given.get("kind"):
            self.add_error("kind", _("Choose the column that gives the kind of event, or one kind for all rows."))
        if "start" not in supplied:
            self.add_error(None, _("Choose the column that gives the start."))
        for name in CONSTANTS:
            if name in chosen and given.get(name):
                self.add_error(name, _("A column already gives this. Keep one or the other."))
        if not self.errors:
            try:
                self.mapping = self._edited(given)
            except Refused as refusal:
                self.add_error(None, str(refusal))

    def _edited(self, given: dict[str, Any]) -> Mapping:
        targets = {name: target for i, name in enumerate(self.headings) if (target := given.get(f"column_{i}"))}
        event = {name: source for name, source in self.event.items() if isinstance(source, dict) and "above" in source}
        for name, source in recognising.template(targets).items():
            old = self.event.get(name)
            # Value maps and the like stay for as long as their columns do.
            is_kept = isinstance(old, dict) and _columns(source) and set(_columns(old)) == set(_columns(source))
            extras = (
                {key: value for key, value in old.items() if key not in ("time", "unit")} if is_kept and old else {}
            )
            event[name] = source | extras
        event |= {name: {"value": given[name]} for name in CONSTANTS if given.get(name)}
        keys: dict[str, Any] = {"only": [], "receive": None, "constants": {}}
        for name, value in self.mapping.constants.items():
            if name not in CONSTANTS:
                event.setdefault(name, {"value": value})
        if column := given.get("filter_column"):
            keys["only"] = [{"column": column, given.get("filter_test") or "is": _listed(given["filter_values"])}]
        if given.get("receive"):
            typed = {name: given.get(f"receive_{name}") for name in ("unit", "aircraft_type")}
            keys["receive"] = {name: {"value": value} for name, value in typed.items() if value}
        empty = list(filter(None, _listed(given["empty"])))
        keys |= {"time_zone": given["time_zone"], "empty": empty, "sheet_name": given.get("sheet_name") or None}
        if self.is_cross_table:
            keys["constants"] = {name: given[name] for name in CONSTANTS if given.get(name)}
            return self.mapping.changed(amounts=given["amounts"], **keys)
        if not self.mapping.events:
            keys["one_date"] = self.mapping.one_date or "ask"
        if given.get("sheet_name") in ("kind", "start"):
            event.setdefault(given["sheet_name"], {"sheet": True})
        return self.mapping.changed(events=[nested(event)], **keys)


def _listed(text: str) -> list[str]:
    return [part.strip() for part in text.split(";")]


class ValuesForm(forms.Form):
    """A choice for each value of the columns that name kinds and catalogue entries."""

    def __init__(self, mapping: Mapping, survey: dict[str, Any], data: Any = None) -> None:
        super().__init__(data)
        self.mapping, self.has_unknown_kinds = mapping, False
        self.groups: list[tuple[str, str, dict[str, str]]] = []
        found = dict(zip(map(plain, survey["headings"]), survey["values"], strict=True))
        for target, source in mapping.events[0].sources().items() if mapping.events else ():
            values = found.get(plain(source.column or "")) if source.column else None
            if values and (target == "kind" or target in CATALOGUES):
                mapped = {folded(written): meant for written, meant in source.values.items()}
                self._add_group(target, source.column or "", values, mapped)

    def _add_group(self, target: str, column: str, values: list[str], mapped: dict[str, str]) -> None:
        if target == "kind":
            choices, known = [*_kinds(), (SKIP, _("Leave these rows out"))], vocabulary.kinds()
        else:
            names = [*CATALOGUES[target]._default_manager.values_list("name", flat=True), *mapped.values()]
            choices, known = [("", _("as written")), *{n: n for n in names}.items()], {plain(n): n for n in names}
        fields = {f"{target}_{index}": value for index, value in enumerate(values)}
        for name, value in fields.items():
            meant, hint = mapped.get(folded(value)) or known.get(plain(value), ""), ""
            if target == "kind" and not meant:
                self.has_unknown_kinds = True
                # Never for names: Unit 3 is as close to Unit 1 as a slip of the finger is.
                if close := get_close_matches(plain(value), known, 1, 0.7):
                    meant, hint = known[close[0]], _("Suggested. Check it.")
            self.fields[name] = forms.ChoiceField(
                label=value, choices=choices, required=False, initial=meant, help_text=hint
            )
        self.groups.append((target, column, fields))

    def sections(self) -> Iterator[tuple[Any, str, list[forms.BoundField]]]:
        for target, column, fields in self.groups:
            yield TARGETS[target], column, [self[name] for name in fields]

    def edited(self) -> Mapping:
        events = self.mapping.data()["events"]
        for target, column, fields in self.groups:
            source: dict[str, Any] = events[0][target] if isinstance(events[0][target], dict) else {"column": column}
            shown = set(map(folded, fields.values()))
            values = {key: meant for key, meant in source.get("values", {}).items() if folded(key) not in shown}
            values |= {
                key: meant for name, key in fields.items() if (meant := self.cleaned_data[name]) not in ("", key)
            }
            events[0][target] = source | {"values": values}
        return self.mapping.changed(events=events)
