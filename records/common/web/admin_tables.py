"""What an admin class declares (`list_display`, `list_filter`), as the tables and filters of every other page."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import Any

from django import forms
from django.contrib.admin.utils import get_fields_from_path, label_for_field, lookup_field
from django.core.exceptions import FieldDoesNotExist
from django.db import models
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from records.common.files.tables import Cell, Column, Style

STYLES: dict[type, Style] = {
    models.DateTimeField: "time",
    models.DateField: "date",
    models.IntegerField: "count",
    models.PositiveIntegerField: "count",
    models.FloatField: "hours",
}


def field_at(admin: Any, path: str) -> Any:
    """The model field that a name leads to, or None for a method."""
    try:
        return get_fields_from_path(admin.model, path)[-1]
    except FieldDoesNotExist:
        return None


def column(admin: Any, name: str) -> Column:
    field = field_at(admin, name)
    label = field.verbose_name if field else label_for_field(name, admin.model, admin)
    return Column(name.strip("_"), capfirst(str(label)), STYLES.get(type(field), "text"))


def value(admin: Any, row: models.Model, name: str) -> Any:
    found = lookup_field(name, row, admin)[2]
    field = admin.form.declared_fields.get(name) or field_at(admin, name)
    labels = dict(getattr(field, "choices", None) or ())
    if isinstance(found, bool):
        return _("yes") if found else _("no")
    if isinstance(found, list):
        return ", ".join(str(labels.get(one, one)) for one in found)
    if isinstance(found, Cell | date | datetime | int | float | None):
        return found
    return str(labels.get(found, found)) or None


class Filters(forms.Form):
    def __init__(self, admin: Any, asked: Any) -> None:
        super().__init__(asked)
        if admin.search_fields:
            self.fields["q"] = forms.CharField(label=_("Search"), required=False, max_length=100)
        for path in admin.list_filter:
            self.fields[path] = _filter(field_at(admin, path))

    def lookups(self) -> Iterable[tuple[str, Any]]:
        return ((path, chosen) for path, chosen in self.cleaned_data.items() if path != "q" and chosen)


def _filter(field: Any) -> forms.Field:
    if field.is_relation:
        entries = field.related_model._default_manager.all()
        return forms.ModelChoiceField(entries, label=field.verbose_name, required=False, empty_label=_("all"))
    choices = [("1", _("yes")), ("0", _("no"))] if isinstance(field, models.BooleanField) else field.choices
    return forms.ChoiceField(label=field.verbose_name, required=False, choices=[("", _("all")), *choices])
