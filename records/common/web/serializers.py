"""Fields and checks for the API routes that write the catalogue and the plan."""

from copy import copy
from typing import Any

from django.utils.translation import gettext as _
from rest_framework import serializers

from records.catalogue.models import AircraftType, DeviceType, Named


class NamedField(serializers.CharField):
    """An entry of the catalogue, by name."""

    model: type[Named]

    def run_validation(self, *args: Any, **kwargs: Any) -> Any:
        name = super().run_validation(*args, **kwargs)
        entry = name and self.model.named(name)
        if name and not entry:
            raise serializers.ValidationError(
                _("“%(name)s” is not in the catalogue.") % {"name": name[:100]}, "unknown"
            )
        return entry


class DeviceTypeField(NamedField):
    """A device type, by name."""

    model = DeviceType


class AircraftTypeField(NamedField):
    """An aircraft type, by name."""

    model = AircraftType


class AmountField(serializers.FloatField):
    """A number that may be decimal. A whole one is written whole, as it was when only those were allowed."""

    def to_representation(self, value: Any) -> Any:
        return int(value) if float(value).is_integer() else float(value)


class CleanedSerializer(serializers.ModelSerializer):
    """Applies the model's own checks, as the administration pages do."""

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        model: Any = self.Meta.model
        entry = copy(self.instance) if self.instance else model()
        for name, value in attrs.items():
            setattr(entry, name, value)
        entry.clean()
        return {name: getattr(entry, name) for name in attrs}
