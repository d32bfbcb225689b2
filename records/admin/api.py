"""What the administration pages keep, as API routes: units, types, counters and users."""

from typing import Any

from django.db import transaction
from django.utils.translation import gettext
from django_filters import rest_framework as filters
from rest_framework import mixins, serializers, viewsets

from records.accounts.models import Role, User
from records.admin.counters import NAME_IN_USE, is_in_use
from records.catalogue.models import AircraftType, Counter, DeviceType, Unit, WeightedCounter
from records.common.web.access import Administrators, writing_requires
from records.common.web.api import NameFilter
from records.common.web.serializers import AmountField, CleanedSerializer, DeviceTypeField, NamedField
from records.ldap.accounts import GIVEN_BY_DIRECTORY, is_from_directory


class UnitField(NamedField):
    """A unit, by name."""

    model = Unit


class CounterField(NamedField):
    """A counter, by name."""

    model = Counter


class UnitSerializer(CleanedSerializer):
    class Meta:
        model = Unit
        fields = ["id", "name", "is_depot"]


class AircraftTypeSerializer(CleanedSerializer):
    max_flight_hours = AmountField(min_value=0.1, max_value=1000, required=False, allow_null=True)

    class Meta:
        model = AircraftType
        fields = ["id", "name", "max_flight_hours"]


class DeviceTypeSerializer(CleanedSerializer):
    class Meta:
        model = DeviceType
        fields = ["id", "name", "description", "part_number", "clock"]


class CounterSerializer(CleanedSerializer):
    class Meta:
        model = Counter
        fields = ["id", "name"]

    def validate_name(self, name: str) -> str:
        if isinstance(self.instance, Counter) and name != self.instance.name and is_in_use(self.instance):
            raise serializers.ValidationError(NAME_IN_USE, "counter_in_use")
        return name


class WeightedCounterSerializer(CleanedSerializer):
    device_type = DeviceTypeField()
    counter = CounterField()
    weights = serializers.DictField(child=AmountField(), help_text="By `hours`, `flights` or a counter's name.")

    class Meta:
        model = WeightedCounter
        fields = ["id", "device_type", "counter", "weights"]


class UserSerializer(CleanedSerializer):
    units: serializers.ListSerializer[Unit] = serializers.ListSerializer(child=UnitField(), required=False)
    has_password = serializers.BooleanField(source="has_usable_password", read_only=True)
    from_directory = serializers.SerializerMethodField(help_text="Whether the directory gives their role and units.")

    class Meta:
        model = User
        fields = [
            *("id", "username", "full_name", "role", "units", "is_active", "needs_grant"),
            *("has_password", "from_directory"),
        ]

    def get_from_directory(self, user: User) -> bool:
        return is_from_directory(user)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        given = [name for name in GIVEN_BY_DIRECTORY if name in attrs]
        if given and isinstance(self.instance, User) and is_from_directory(self.instance):
            message = gettext("The directory gives this user's full name, role and units.")
            raise serializers.ValidationError({given[0]: message}, "from_directory")
        # A user can be given units only once it is saved.
        own = {name: value for name, value in attrs.items() if name != "units"}
        return attrs | super().validate(own)

    def create(self, validated_data: dict[str, Any]) -> User:
        user = User()
        user.set_unusable_password()
        return self.update(user, validated_data)

    @transaction.atomic
    def update(self, instance: User, validated_data: dict[str, Any]) -> User:
        units = validated_data.pop("units", None)
        user = super().update(instance, validated_data)
        if units is not None:
            user.units.set(units)
        return user


class KeptViewSet(mixins.CreateModelMixin, mixins.UpdateModelMixin, viewsets.ReadOnlyModelViewSet):
    permission_classes = [writing_requires("is_administrator")]
    http_method_names = ["get", "post", "patch", "delete", "head", "options"]
    lookup_value_converter = "id"


class UnitViewSet(KeptViewSet):
    """Units. Administrators write them."""

    queryset = Unit.objects.all()
    serializer_class = UnitSerializer


class AircraftTypeViewSet(KeptViewSet):
    """Aircraft types. Administrators write them."""

    queryset = AircraftType.objects.all()
    serializer_class = AircraftTypeSerializer


class DeviceTypeViewSet(KeptViewSet):
    """Device types. Administrators write them."""

    queryset = DeviceType.objects.all()
    serializer_class = DeviceTypeSerializer


class CounterViewSet(KeptViewSet):
    """What is counted beside hours and flights. Administrators write them, and one in use keeps its name."""

    queryset = Counter.objects.all()
    serializer_class = CounterSerializer


class WeightedCounterFilter(filters.FilterSet):
    device_type = NameFilter(DeviceType)


class WeightedCounterViewSet(mixins.DestroyModelMixin, KeptViewSet):
    """Counters that a device type works out from others. Administrators write them."""

    queryset = WeightedCounter.objects.select_related("device_type", "counter")
    serializer_class = WeightedCounterSerializer
    filterset_class = WeightedCounterFilter


class UserFilter(filters.FilterSet):
    username = filters.CharFilter()
    role = filters.ChoiceFilter(choices=Role.choices)
    unit = NameFilter(Unit, field_name="units")
    is_active = filters.BooleanFilter()


class UserViewSet(KeptViewSet):
    """Users, for administrators alone. No password is taken or given, and a user is switched off, never deleted."""

    permission_classes = [Administrators]
    queryset = User.objects.select_related("directory_account").prefetch_related("units")
    serializer_class = UserSerializer
    filterset_class = UserFilter
