from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django_htmx.http import HttpResponseClientRefresh
from rest_framework import serializers, viewsets

from records.common.jobs.models import Job
from records.common.web.access import actor


def progress(request: HttpRequest, pk: int) -> HttpResponse:
    """What templates/jobs/progress.html asks for each second. The page reloads when the job is over."""
    job = get_object_or_404(Job.objects.for_user(actor(request)), pk=pk)
    return HttpResponseClientRefresh() if job.is_over else render(request, "jobs/progress.html", {"job": job})


class JobSerializer(serializers.ModelSerializer):
    error = serializers.CharField(source="translated_error", required=False, allow_blank=True)

    class Meta:
        model = Job
        fields = ["id", "name", "state", "progress", "error", "result", "created_at", "updated_at"]


class JobViewSet(viewsets.ReadOnlyModelViewSet):
    """Your long-running work, with its progress and result."""

    queryset = Job.objects.none()
    serializer_class = JobSerializer
    filterset_fields = ["state", "name"]
    lookup_value_converter = "id"

    def get_queryset(self) -> QuerySet[Job]:
        return Job.objects.for_user(actor(self.request))
