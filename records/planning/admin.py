from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from records.common.web.admin import AuditedAdmin, Rows
from records.planning.models import Applicability, Bulletin, CardTemplate, Interval, Revision


@admin.register(Interval)
class IntervalAdmin(AuditedAdmin):
    section = "planning"
    add_label = _("Add an interval")
    subtitle = _("How often each type is serviced, and when its life ends. The due list follows from them.")
    list_display = ["name", "device_type", "code", "kind", "months", "days", "hours", "flights", "active"]
    list_filter = ["device_type", "kind", "active"]
    list_select_related = ["device_type"]
    search_fields = ["name", "code"]
    save_as = True
    fieldsets = [
        (None, {"fields": ["device_type", "name", "code", "kind", "is_main", "template", "active"]}),
        (
            _("Whichever comes first"),
            {
                "fields": [
                    ("months", "days", "tolerance_days"),
                    ("hours", "tolerance_hours"),
                    ("flights", "tolerance_flights"),
                ]
            },
        ),
    ]


class RevisionInline(Rows):
    add_label = _("Add a revision")
    model = Revision
    fields = ["code", "issued_on", "deadline", "summary", "repeats_work"]
    extra, min_num = 0, 1


class ApplicabilityInline(Rows):
    add_label = _("Add a range")
    model = Applicability
    extra, min_num = 0, 1


@admin.register(Bulletin)
class BulletinAdmin(AuditedAdmin):
    section = "planning"
    add_label = _("Add a bulletin")
    subtitle = _("Ordered changes, with their revisions and the devices that they apply to.")
    list_display = ["number", "title", "kind", "withdrawn"]
    list_filter = ["kind", "withdrawn"]
    search_fields = ["number", "title"]
    inlines = [RevisionInline, ApplicabilityInline]


@admin.register(CardTemplate)
class CardTemplateAdmin(AuditedAdmin):
    section = "planning"
    add_label = _("Add a template")
    subtitle = _("The steps that a new work card starts with.")
    list_display = ["name", "kind", "device_type", "needs_second_signer", "active"]
    list_filter = ["kind", "active"]
    list_select_related = ["device_type"]
    search_fields = ["name"]
    save_as = True
