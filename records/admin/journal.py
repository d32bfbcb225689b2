from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from records.journal.models import Amendment, Event, Submission
from records.web.admin import ReadOnlyAdmin


@admin.register(Event)
class EventAdmin(ReadOnlyAdmin):
    list_display = ["id", "kind", "start", "end", "device", "aircraft", "unit", "code", "standing"]
    list_filter = ["kind"]
    search_fields = ["=device__serial", "=aircraft__tail", "=reference"]
    show_full_result_count = False
    ordering = ["-id"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Event]:
        return Event.objects.with_names()

    @admin.display(description=_("in force"), boolean=True)
    def standing(self, event: Event) -> bool:
        return event.in_force


@admin.register(Submission)
class SubmissionAdmin(ReadOnlyAdmin):
    list_display = ["number", "recorded_at", "author_name", "source", "note", "stored"]
    exclude = ["author", "first_event"]
    list_filter = ["source"]


@admin.register(Amendment)
class AmendmentAdmin(ReadOnlyAdmin):
    list_display = ["event", "replacement", "reason", "submission"]
    list_select_related = [
        "event__device__type",
        "event__aircraft",
        "replacement__device__type",
        "replacement__aircraft",
        "submission",
    ]
