from datetime import datetime
from typing import Any
from uuid import uuid4

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from records.catalogue.models import DeviceType, Unit
from records.common.web import typed
from records.common.web.forms import CodeField, NameField, NumberField
from records.journal.kinds import Kind
from records.journal.wording import CODES
from records.journal.write import MAX_REASON
from records.planning.workcards.editing import MAX_FINDINGS, MAX_NOTE, entries
from records.planning.workcards.locking import CardError
from records.planning.workcards.models import WORK, CardState, StepResult, WorkCard

MAX_QUANTITY = 100_000
MAX_VERSION = 2**31 - 1
STEP_ENTRY = r"\A(result|note)_[0-9]{1,4}\Z"
VERDICTS = [("", "—"), *CODES[Kind.ACCEPTANCE].items()]


class CardFilter(forms.Form):
    """Narrows the list of work cards."""

    state = forms.ChoiceField(
        label=pgettext_lazy("work card", "state"),
        required=False,
        choices=[("", _("all")), *CardState.choices, ("mine", _("awaiting my signature"))],
    )
    kind = forms.ChoiceField(label=_("kind of work"), required=False, choices=[("", _("all")), *WORK])
    device_type = NameField(DeviceType, label=_("device type"), required=False)
    serial = forms.CharField(label=_("serial number"), required=False, max_length=64)
    aircraft = forms.CharField(label=_("tail number"), required=False, max_length=64)
    unit = NameField(Unit, label=_("unit"), required=False)
    year = forms.IntegerField(label=_("year"), required=False, min_value=1900, max_value=9999, widget=forms.HiddenInput)


class VersionedForm(forms.Form):
    """Carries the version of the card that the user saw."""

    version = forms.IntegerField(min_value=1, max_value=MAX_VERSION, widget=forms.HiddenInput)


class CardTime(forms.CharField):
    """Typed as on the entry forms. `CardForm` reads it, because a clock time alone depends on the card."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_length=40, **kwargs)

    def prepare_value(self, value: Any) -> Any:
        return typed.typed_text(value.replace(second=0)) if isinstance(value, datetime) else value

    def to_python(self, value: Any) -> Any:
        return super().to_python(self.prepare_value(value))


class CardForm(VersionedForm):
    """Fills in an open card."""

    started_at = CardTime(label=_("work began"), help_text=_("The journal counts the work from this time."))
    finished_at = CardTime(
        label=_("work ended"), required=False, help_text=_("Leave it empty to use the moment of signing.")
    )
    code = forms.CharField(label=_("code"), required=False, max_length=200)
    findings = forms.CharField(
        label=pgettext_lazy("work card", "findings"),
        required=False,
        max_length=MAX_FINDINGS,
        widget=forms.Textarea(attrs={"rows": 4}),
    )
    part_id = forms.SlugField(required=False, max_length=32, widget=forms.HiddenInput, initial=lambda: uuid4().hex)
    part_name = forms.CharField(label=pgettext_lazy("work card", "part"), required=False, max_length=200)
    part_number = forms.CharField(label=_("part number"), required=False, max_length=100)
    part_serial = forms.CharField(label=_("serial number"), required=False, max_length=64)
    part_quantity = NumberField(
        label=pgettext_lazy("work card", "quantity"), required=False, min_value=0.001, max_value=MAX_QUANTITY, initial=1
    )

    def __init__(self, card: WorkCard, data: Any = None) -> None:
        super().__init__(data, initial={**entries(card), "version": card.version})
        self.card = card
        if not card.code_is_free:
            del self.fields["code"]
        elif card.kind == Kind.ACCEPTANCE:
            self.fields["code"] = forms.ChoiceField(label=_("result of the test"), required=False, choices=VERDICTS)
        elif card.kind == Kind.REPAIR:
            hint = _("If nothing was wrong, pick “no fault found” from the list.")
            self.fields["code"] = CodeField(card.kind, label=_("repair method"), help_text=hint)
        for number in range(1, len(card.steps) + 1):
            self.fields[f"result_{number}"] = forms.ChoiceField(
                label=self.step_label(f"result_{number}"), required=False, choices=StepResult
            )
            self.fields[f"note_{number}"] = forms.CharField(
                label=self.step_label(f"note_{number}"),
                required=False,
                max_length=MAX_NOTE,
                widget=forms.TextInput(attrs={"placeholder": _("Reading or note")}),
            )

    @staticmethod
    def step_label(name: str) -> str:
        """What the field of a step's result or note is called."""
        kind, number = name.split("_")
        label = _("Step %(number)s") if kind == "result" else _("Note on step %(number)s")
        return label % {"number": number}

    def clean_started_at(self) -> datetime | None:
        return self._moment("started_at", was=self.card.started_at)

    def clean_finished_at(self) -> datetime | None:
        return self._moment("finished_at", after=self.cleaned_data.get("started_at", self.card.started_at))

    def _moment(self, name: str, **context: Any) -> datetime | None:
        if not (text := self.cleaned_data[name]):
            return None
        try:
            return typed.instant(typed.read_when(text, timezone.now(), **context), is_end=name == "finished_at")
        except ValueError as error:
            raise forms.ValidationError(str(error), code="bad_time") from None

    def clean(self) -> None:
        given = self.cleaned_data
        if (given.get("part_number") or given.get("part_serial")) and given.get("part_name") == "":
            self.add_error("part_name", _("This value is required."))

    def step_rows(self) -> list[tuple[dict[str, str], forms.BoundField, forms.BoundField]]:
        """Each step with its fields for the result and the note."""
        return [(step, self[f"result_{n}"], self[f"note_{n}"]) for n, step in enumerate(self.card.steps, 1)]

    def given(self) -> dict[str, Any]:
        """The entries as they were typed."""
        return {name: self.cleaned_data[name] for name in entries(self.card)}

    def new_parts(self) -> list[dict[str, Any]]:
        """The part to add, if one was named."""
        part = {name: self.cleaned_data[f"part_{name}"] for name in ("id", "name", "number", "serial", "quantity")}
        return [part] if part["name"] else []


class SignForm(VersionedForm):
    """Asks for the signer's password."""

    password = forms.CharField(
        label=_("Your password"), strip=False, max_length=1000, widget=forms.PasswordInput({"autocomplete": "off"})
    )


class ReasonForm(forms.Form):
    """Asks why a card is cancelled or sent back."""

    reason = forms.CharField(label=_("reason"), max_length=MAX_REASON, widget=forms.Textarea(attrs={"rows": 3}))


def show_refusal(form: forms.Form, error: CardError) -> None:
    """Put a refusal's messages on the form's fields, or else above them."""
    placed = {name: message for name, message in error.fields.items() if name in form.fields}
    if str(error) not in placed.values():
        form.add_error(None, str(error))
    for name, message in placed.items():
        form.add_error(name, message)
