"""What the planning routes of the API share."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import mixins, viewsets

from records.common.web.access import actor, writing_requires


class PlanViewSet(mixins.CreateModelMixin, mixins.UpdateModelMixin, viewsets.ReadOnlyModelViewSet):
    permission_classes = [writing_requires("is_administrator")]
    http_method_names = ["get", "post", "patch", "delete", "head", "options"]
    lookup_value_converter = "id"

    def get_queryset(self) -> QuerySet[Any]:
        plans: Any = super().get_queryset()
        return plans.for_user(actor(self.request))
