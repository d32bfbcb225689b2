"""What a report is asked, in one form for pages, the API and the command line."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from records.accounts.models import User
from records.catalogue.models import AircraftType, Device, DeviceType, Unit
from records.catalogue.names import tidy
from records.common.web.forms import NameField
from records.journal.times import FIRST_YEAR, LAST_YEAR

# A valid form's cleaned data.
Asked = dict[str, Any]


class ReportForm(forms.Form):
    """A field that is left out or left empty takes its `initial` value."""

    def __init__(self, data: Any, *, user: User) -> None:
        given = {name: data.get(name) for name in self.base_fields if data.get(name) not in (None, "")}
        defaults = {name: field.initial for name, field in self.base_fields.items() if field.initial is not None}
        super().__init__(defaults | given)
        self.user = user

    def query(self, **changes: object) -> dict[str, Any]:
        """The question for an address, without what is empty or at its default."""
        asked = {**self.data, **changes}
        return {name: value for name, value in asked.items() if value and not self._at_default(name, value)}

    def _at_default(self, name: str, value: object) -> bool:
        field = self.fields.get(name)
        return field is not None and field.initial is not None and not field.has_changed(field.initial, value)


class SelectionForm(ReportForm):
    """Which devices, and which years."""

    device_type = NameField(DeviceType, label=_("Device type"), required=False)
    unit = NameField(Unit, label=_("Unit"), required=False)
    aircraft_type = NameField(AircraftType, label=_("Aircraft type"), required=False)
    serial = forms.CharField(label=_("Serial number"), required=False, max_length=64)
    # `from` is a keyword, so it cannot be assigned by name.
    locals()["from"] = forms.IntegerField(
        label=_("From year"), required=False, min_value=FIRST_YEAR, max_value=LAST_YEAR
    )
    to = forms.IntegerField(label=_("To year"), required=False, min_value=FIRST_YEAR, max_value=LAST_YEAR)

    def __init__(self, data: Any, *, user: User) -> None:
        super().__init__(data, user=user)
        if not user.sees_everything and isinstance(unit := self.fields.get("unit"), NameField):
            unit.offer(Unit.objects.filter(id__in=user.unit_ids))

    def clean_serial(self) -> str:
        return tidy(self.cleaned_data["serial"])

    def clean(self) -> dict[str, Any]:
        asked = self.cleaned_data
        if asked.get("from") and asked["from"] > timezone.localdate().year:
            self.add_error("from", gettext("That year has not begun."))
        if asked.get("from") and asked.get("to") and asked["from"] > asked["to"]:
            self.add_error("to", gettext("The last year is before the first."))
        if asked.get("serial") and "device_type" not in self.errors and not chosen_devices(self.user, asked).exists():
            self.add_error("serial", gettext("There is no device with this serial number."))
        return asked


def first_type(user: User) -> str:
    """The device type that a page opens on, or "" where the user sees no device."""
    return Device.objects.for_user(user).order_by("id").values_list("type__name", flat=True).first() or ""


def chosen_devices(user: User, asked: Asked) -> QuerySet[Device]:
    """The devices that a report looks at. It must then keep only the time with `chosen_holders`."""
    devices = Device.objects.all()
    if asked.get("serial"):
        devices = (devices if user.sees_everything else devices.for_user(user)).filter(serial=asked["serial"])
    return devices.filter(type=asked["device_type"]) if asked.get("device_type") else devices


def chosen_holders(user: User, asked: Asked) -> set[int] | None:
    """The units whose time counts, or None for all.

    A user's totals cover the time in their own units. A device that they may open shows its whole history.
    """
    unit = asked.get("unit")
    if user.sees_everything or asked.get("serial"):
        return {unit.pk} if unit else None
    return set(user.unit_ids) & {unit.pk} if unit else set(user.unit_ids)
