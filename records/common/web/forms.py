"""Form fields that take values as people type them, and the look that all forms share."""

import re
from collections.abc import Callable, Iterable
from datetime import date, datetime
from typing import TYPE_CHECKING, Any

from django import forms
from django.db.models import QuerySet
from django.forms.renderers import TemplatesSetting
from django.utils.choices import CallableChoiceIterator
from django.utils.functional import Promise
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext_lazy

from records.catalogue.models import Named
from records.catalogue.names import folded
from records.common.files.formats import formatted
from records.journal import times
from records.journal.events import MAX_LENGTH
from records.journal.wording import CODES, code_label

DOTTED_DATE = re.compile(r"(\d{1,2})\.(\d{1,2})\.(\d{4})(?!\d)", re.ASCII)

# Text for people to read, which may be translated only when it is shown.
if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise as Label
else:
    Label = str | Promise


class StyledField(forms.BoundField):
    def build_widget_attrs(self, attrs: Any, widget: Any = None) -> Any:
        attrs = super().build_widget_attrs(attrs, widget)
        widget = widget or self.field.widget
        ticked = getattr(widget, "input_type", "") in ("checkbox", "radio")
        look = "form-check-input" if ticked else "form-select" if isinstance(widget, forms.Select) else "form-control"
        if isinstance(widget, forms.RadioSelect):
            look = "choices"
        classes = [widget.attrs.get("class"), look]
        if self.errors:
            classes.append("is-invalid")
        attrs["class"] = " ".join(filter(None, classes))
        return attrs


class Renderer(TemplatesSetting):
    form_template_name = "web/form.html"
    field_template_name = "web/field.html"
    bound_field_class = StyledField


def lazy_choices(choices: Callable[[], Any]) -> Any:
    """A widget's choices, looked up each time that it is drawn."""
    return CallableChoiceIterator(choices)


class Suggesting(forms.TextInput):
    """Free text, with a list to pick from."""

    options: Iterable[tuple[str, Any]] = ()

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> Any:
        listed = f"{name}-options"
        field = super().render(name, value, {**(attrs or {}), "list": listed}, renderer)
        options = format_html_join("", '<option value="{}">{}</option>', self.options)
        return format_html('{}<datalist id="{}">{}</datalist>', field, listed, options)


class CodeField(forms.CharField):
    """The code of an event of `kind`. The journal's fixed codes are shown, offered and typed in words."""

    widget = Suggesting(attrs={"autocomplete": "off"})

    def __init__(self, kind: str, **kwargs: Any) -> None:
        super().__init__(required=False, max_length=MAX_LENGTH["code"], **kwargs)
        self.kind = kind
        self.widget.options = [(label, "") for label in CODES.get(kind, {}).values()]

    def prepare_value(self, value: Any) -> Any:
        return code_label(self.kind, value) if isinstance(value, str) else value

    def to_python(self, value: Any) -> Any:
        text = super().to_python(value) or ""
        # A site's own code that happens to read like one of the labels is not rewritten by a correction.
        codes = {} if text == self.initial else CODES.get(self.kind, {})
        return next((code for code, label in codes.items() if folded(str(label)) == folded(text)), text)


class NumberField(forms.FloatField):
    """Takes a decimal comma or point, and spaces between thousands, in either language."""

    widget = forms.TextInput(attrs={"inputmode": "decimal"})

    def to_python(self, value: Any) -> Any:
        return super().to_python("".join(value.split()).replace(",", ".") if isinstance(value, str) else value)


class MomentField(forms.CharField):
    """A date or a time in the site's zone, as 2024-03-31 14:05 or 31.03.2024 14:05.

    With `is_end`, a bare date means the end of that day.
    """

    def __init__(self, *, is_end: bool = False, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.is_end = is_end

    def prepare_value(self, value: Any) -> Any:
        return formatted(value, "time") if isinstance(value, datetime) else value

    def to_python(self, value: Any) -> Any:
        if not (text := super().to_python(self.prepare_value(value))):
            return None
        try:
            return times.read_moment(iso_text(text), times.site_zone(), is_end=self.is_end)
        except ValueError as error:
            # The cause quotes what was typed, and django-filter reads a message as a format.
            raise forms.ValidationError("%(cause)s", code="bad_time", params={"cause": str(error)}) from None


def day_field(label: Label, *, is_end: bool = False) -> MomentField:
    """An optional field for a date or a time."""
    widget = forms.TextInput({"placeholder": pgettext_lazy("date format", "YYYY-MM-DD")})
    return MomentField(label=label, required=False, is_end=is_end, widget=widget)


class DayField(forms.DateField):
    """A date, as 2024-03-31 or 31.03.2024 in either language."""

    widget = forms.TextInput({"placeholder": pgettext_lazy("date format", "YYYY-MM-DD")})
    input_formats = ["%Y-%m-%d", "%d.%m.%Y"]
    default_error_messages = {"invalid": gettext_lazy("Write the date as 2024-03-31 or 31.03.2024.")}

    def prepare_value(self, value: Any) -> Any:
        return formatted(value, "date") if isinstance(value, date) else value


def iso_text(typed: str) -> str:
    """A typed date or time in the journal's own notation. What it cannot place is left for the reader to refuse."""
    text = " ".join(typed.split())
    if dotted := DOTTED_DATE.match(text):
        text = f"{dotted[3]}-{dotted[2]:0>2}-{dotted[1]:0>2}{text[dotted.end() :]}"
    text = re.sub(r"^(\S{10}) (\d):", r"\1 0\2:", text)
    # In an address, the plus of an offset arrives as a space.
    return re.sub(r"(:\d\d(?:\.\d+)?) (\d\d:\d\d)$", r"\1+\2", text)


class NameField(forms.CharField):
    """A catalogue entry, given by name and chosen from a list."""

    widget = forms.Select

    def __init__(self, catalogue: type[Named], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.catalogue = catalogue
        self.offer(catalogue._default_manager.all())

    def offer(self, entries: QuerySet[Any]) -> None:
        def choices() -> list[tuple[str, str]]:
            return [("", "—" if self.required else _("all")), *entries.values_list("name", "name")]

        self.widget.choices = lazy_choices(choices)

    def to_python(self, value: Any) -> Any:
        if not (name := super().to_python(value)):
            return None
        if entry := self.catalogue.named(name):
            return entry
        raise forms.ValidationError(_("“%(name)s” is not in the catalogue.") % {"name": name[:100]}, code="unknown")
