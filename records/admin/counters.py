"""Counters, and the weights by which a device type works one out from others."""

import json
from typing import Any

from django import forms
from django.apps import apps
from django.contrib import admin
from django.db import models
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from records.catalogue.models import Counter, WeightedCounter
from records.common.files.formats import formatted
from records.common.web.admin import AuditedAdmin
from records.common.web.forms import NumberField
from records.journal.counts import FLIGHTS, HOURS
from records.journal.models import Event

BUILT_IN_LABELS = {HOURS: _("flight hours"), FLIGHTS: _("flights")}
# The JSON fields whose keys are the names of counters, in intervals and whatever else sets a limit.
KEYED_BY_COUNTER = ("counts", "repeat_counts", "weights")
NAME_IN_USE = _("Events, limits or weights use this counter, so its name cannot change.")


def is_in_use(counter: Counter) -> bool:
    """Whether a limit, a weight or any event, even a voided one, holds the counter's name."""
    for model in apps.get_models():
        is_past_version = hasattr(model, "instance_type")
        if is_past_version or not getattr(model, "backed_up", True):
            continue
        for field in model._meta.fields:
            if isinstance(field, models.JSONField) and field.name in KEYED_BY_COUNTER:
                stored = model._default_manager.values_list(field.name, flat=True)
                if any(counter.name in (amounts or ()) for amounts in stored):
                    return True
    key = json.dumps(counter.name, ensure_ascii=False)
    return Event.objects.filter(counts_text__contains=f"{key}:").exists()


class CounterForm(forms.ModelForm):
    """Keeps the name of a counter that is in use."""

    def clean_name(self) -> str:
        name = self.cleaned_data["name"]
        if self.instance.pk and name != self.instance.name and is_in_use(self.instance):
            raise forms.ValidationError(NAME_IN_USE, code="counter_in_use")
        return name


@admin.register(Counter)
class CounterAdmin(AuditedAdmin):
    add_label = _("Add a counter")
    subtitle = _("What is counted beside hours and flights, such as landings. Once used, a counter keeps its name.")
    form = CounterForm
    list_display = ["name"]
    search_fields = ["name"]

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return not (obj and is_in_use(obj))


class WeightsWidget(forms.MultiWidget):
    """A labelled box for each measure."""

    template_name = "admin/weights.html"

    def __init__(self, measures: dict[str, str]) -> None:
        self.names = list(measures.values())
        boxes: dict[str, forms.Widget | type[forms.Widget]] = {}
        for key, name in measures.items():
            boxes[key] = forms.TextInput({"inputmode": "decimal", "title": BUILT_IN_LABELS.get(name, name)})
        super().__init__(boxes)

    def decompress(self, value: dict[str, float] | None) -> list[str]:
        weights = value or {}
        return [formatted(weights[name], "exact") if name in weights else "" for name in self.names]


class WeightsField(forms.MultiValueField):
    """The weights of hours, flights and each counter. An empty box leaves that measure out."""

    def __init__(self) -> None:
        measures = {HOURS: HOURS, FLIGHTS: FLIGHTS}
        measures |= {str(counter.pk): counter.name for counter in Counter.objects.all()}
        self.names = list(measures.values())
        super().__init__(
            [NumberField(required=False) for _name in self.names],
            require_all_fields=False,
            widget=WeightsWidget(measures),
            label=_("What one of each adds to the counter"),
            help_text=_("Take the weights from the maker's manual, and leave the others empty."),
        )

    def compress(self, data_list: list[float | None]) -> dict[str, float]:
        return {name: weight for name, weight in zip(self.names, data_list, strict=False) if weight is not None}


@admin.register(WeightedCounter)
class WeightedCounterAdmin(AuditedAdmin):
    add_label = _("Add a weighted counter")
    subtitle = _("A counter that a device type works out from others, such as cycles from take-offs and lifts.")
    list_display = ["device_type", "counter", "formula"]
    list_filter = ["device_type"]
    list_select_related = ["device_type", "counter"]

    def formfield_for_dbfield(self, db_field: models.Field, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name == "weights":
            return WeightsField()
        return super().formfield_for_dbfield(db_field, request, **kwargs)

    @admin.display(description=_("weights"))
    def formula(self, row: WeightedCounter) -> str:
        terms = []
        # PostgreSQL keeps the keys of JSON in an order of its own.
        for name, weight in sorted(row.weights.items()):
            terms.append(f"{formatted(weight, 'exact')} × {BUILT_IN_LABELS.get(name, name)}")
        return " + ".join(terms)
