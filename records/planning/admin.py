from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from simple_history.admin import SimpleHistoryAdmin

from records.planning.models import Applicability, Bulletin, CardTemplate, Interval, Revision


@admin.register(Interval)
class IntervalAdmin(SimpleHistoryAdmin):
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

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        # Due points are derived and go with their interval. Naming thousands of them would bury the question.
        _all, counts, forbidden, protected = super().get_deleted_objects(objs, request)
        name = str(Interval._meta.verbose_name_plural)
        return [str(one) for one in objs], {name: len(objs)} if counts else {}, forbidden, protected


class RevisionInline(admin.TabularInline):
    model = Revision
    extra, min_num = 0, 1


class ApplicabilityInline(admin.TabularInline):
    model = Applicability
    extra, min_num = 0, 1


@admin.register(Bulletin)
class BulletinAdmin(SimpleHistoryAdmin):
    list_display = ["number", "title", "kind", "withdrawn"]
    list_filter = ["kind", "withdrawn"]
    search_fields = ["number", "title"]
    inlines = [RevisionInline, ApplicabilityInline]


@admin.register(CardTemplate)
class CardTemplateAdmin(SimpleHistoryAdmin):
    list_display = ["name", "kind", "device_type", "needs_second_signer", "active"]
    list_filter = ["kind", "active"]
    list_select_related = ["device_type"]
    search_fields = ["name"]
    save_as = True
