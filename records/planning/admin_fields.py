"""Inputs for what the plan stores as JSON."""

from typing import Any

from django import forms
from django.db import models
from django.http import HttpRequest

from records.admin.counters import WeightsWidget
from records.catalogue.models import Counter
from records.common.files.formats import formatted
from records.common.web.forms import NumberField


class LimitsWidget(WeightsWidget):
    """A labelled box for each counter."""

    template_name = "planning/limits_widget.html"


class LimitsField(forms.MultiValueField):
    """A limit for each counter. An empty box sets none."""

    def __init__(self, **kwargs: Any) -> None:
        counters = {str(counter.pk): counter.name for counter in Counter.objects.all()}
        self.names = list(counters.values())
        boxes = [NumberField(required=False) for _name in self.names]
        super().__init__(boxes, required=False, require_all_fields=False, widget=LimitsWidget(counters), **kwargs)

    def compress(self, data_list: list[float | None]) -> dict[str, float]:
        return {name: limit for name, limit in zip(self.names, data_list, strict=False) if limit is not None}


class CodesField(forms.CharField):
    """A list of codes, one on a line."""

    widget = forms.Textarea({"class": "short"})

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(value) if isinstance(value, list) else value

    def to_python(self, value: Any) -> Any:
        lines = (super().to_python(value) or "").splitlines()
        return [line.strip() for line in lines if line.strip()]


class DecimalField(NumberField):
    """Shows 100 as it was typed, and not as 100.0."""

    def prepare_value(self, value: Any) -> Any:
        return formatted(value, "exact") if isinstance(value, float) else value


class LimitInputs:
    """For the admin of a model with limits: decimals as people type them, and a box for each counter."""

    def formfield_for_dbfield(self, db_field: models.Field, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name.endswith("counts"):
            return LimitsField(label=db_field.verbose_name)
        if isinstance(db_field, models.FloatField):
            return db_field.formfield(form_class=DecimalField)
        return super().formfield_for_dbfield(db_field, request, **kwargs)  # type: ignore[misc]


def without_unused_counters(lines: list[Any]) -> list[Any]:
    """The lines of a form, less its boxes for counters on a site that has none."""
    if Counter.objects.exists():
        return lines
    return [line for line in lines if not (isinstance(line, str) and line.endswith("counts"))]
