from typing import Any

from django.db import transaction
from rest_framework import mixins, serializers

from records.admin.api import KeptViewSet, UnitField
from records.catalogue.models import Unit
from records.common.web.access import Administrators
from records.common.web.serializers import CleanedSerializer
from records.ldap.models import DirectoryGroup


class DirectoryGroupSerializer(CleanedSerializer):
    units: serializers.ListSerializer[Unit] = serializers.ListSerializer(child=UnitField(), required=False)

    class Meta:
        model = DirectoryGroup
        fields = ["id", "dn", "role", "units"]

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        # A group can be given units only once it is saved.
        own = {name: value for name, value in attrs.items() if name != "units"}
        return attrs | super().validate(own)

    def create(self, validated_data: dict[str, Any]) -> DirectoryGroup:
        return self.update(DirectoryGroup(), validated_data)

    @transaction.atomic
    def update(self, instance: DirectoryGroup, validated_data: dict[str, Any]) -> DirectoryGroup:
        units = validated_data.pop("units", None)
        group = super().update(instance, validated_data)
        if units is not None:
            group.units.set(units)
        return group


class DirectoryGroupViewSet(mixins.DestroyModelMixin, KeptViewSet):
    """The groups of LDAP or Active Directory that give a role and units, for administrators alone."""

    permission_classes = [Administrators]
    queryset = DirectoryGroup.objects.prefetch_related("units")
    serializer_class = DirectoryGroupSerializer
