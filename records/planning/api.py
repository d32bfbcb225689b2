"""What the planning routes of the API share."""

from copy import copy
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from rest_framework import mixins, serializers, viewsets

from records.catalogue.models import AircraftType, DeviceType, Named
from records.common.web.access import actor, writing_requires


class DeviceTypeField(serializers.CharField):
    """A device type, by name."""

    model: type[Named] = DeviceType

    def run_validation(self, *args: Any, **kwargs: Any) -> Any:
        name = super().run_validation(*args, **kwargs)
        entry = name and self.model.named(name)
        if name and not entry:
            raise serializers.ValidationError(
                _("“%(name)s” is not in the catalogue.") % {"name": name[:100]}, "unknown"
            )
        return entry


class AircraftTypeField(DeviceTypeField):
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


class PlanViewSet(mixins.CreateModelMixin, mixins.UpdateModelMixin, viewsets.ReadOnlyModelViewSet):
    permission_classes = [writing_requires("is_administrator")]
    http_method_names = ["get", "post", "patch", "delete", "head", "options"]
    lookup_value_converter = "id"

    def get_queryset(self) -> QuerySet[Any]:
        plans: Any = super().get_queryset()
        return plans.for_user(actor(self.request))
