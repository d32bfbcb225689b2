from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from records.common.web.admin import ReadOnlyAdmin
from records.journal.models import Amendment, Event, Submission


@admin.register(Event)
class EventAdmin(ReadOnlyAdmin):
    subtitle = _("Every event ever entered, whether or not it is still in force.")
    list_display = ["id", "kind", "start", "end", "device", "aircraft", "unit", "code_label", "standing"]
    list_filter = ["kind"]
    search_fields = ["=device__serial", "=aircraft__tail", "=reference"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Event]:
        return Event.objects.with_names().order_by("-id")

    @admin.display(description=_("code"))
    def code_label(self, event: Event) -> str:
        return event.code_label

    @admin.display(description=_("in force"))
    def standing(self, event: Event) -> bool:
        return event.in_force


@admin.register(Submission)
class SubmissionAdmin(ReadOnlyAdmin):
    subtitle = _("What was saved together, by whom and when.")
    list_display = ["number", "recorded_at", "author_name", "source_label", "note", "stored"]
    fields = ["number", "recorded_at", "author_name", "source_label", "note", "stored", "hash"]
    search_fields = ["author_name", "note"]
    ordering = ["-number"]

    @admin.display(description=_("source"))
    def source_label(self, submission: Submission) -> str:
        return submission.source_label


@admin.register(Amendment)
class AmendmentAdmin(ReadOnlyAdmin):
    subtitle = _("Each takes one event out of force, for a reason.")
    list_display = ["event", "replacement", "reason", "submission"]
    ordering = ["-submission", "pk"]
    list_select_related = [
        "event__device__type",
        "event__aircraft",
        "replacement__device__type",
        "replacement__aircraft",
        "submission",
    ]
