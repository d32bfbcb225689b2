from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from records.common.web.admin import AuditedAdmin, Rows
from records.planning.admin_fields import CodesField, LimitInputs, without_unused_counters
from records.planning.intervals.rule import ToleranceRule
from records.planning.intervals.wording import spelt_out
from records.planning.models import Applicability, Bulletin, CardTemplate, Interval, Revision


class IntervalForm(forms.ModelForm):
    """Takes the included tasks as lines of text."""

    tolerance_rule = forms.ChoiceField(
        label=_("tolerance rule"),
        choices=ToleranceRule.choices,
        required=False,
        widget=forms.RadioSelect,
        initial=ToleranceRule.WINDOW,
    )
    includes = CodesField(
        label=_("includes"),
        required=False,
        help_text=_("The codes of the smaller tasks that it clears too, one on a line."),
    )


@admin.register(Interval)
class IntervalAdmin(LimitInputs, AuditedAdmin):
    section = "planning"
    add_label = _("Add an interval")
    alternatives = ("device_type", "aircraft_type")
    subtitle = _("How often each type is serviced, and when its life ends. The due list follows from them.")
    form = IntervalForm
    list_display = ["name", "type_name", "code", "kind", "in_words", "active"]
    list_filter = ["device_type", "aircraft_type", "kind", "active"]
    list_select_related = ["device_type", "aircraft_type"]
    search_fields = ["name", "code"]
    save_as = True

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        task = [("device_type", "aircraft_type"), "name", "code", "kind", "is_main", "advisory", "template", "active"]
        limits = [
            ("months", "days", "tolerance_days"),
            "end_of_month",
            ("hours", "tolerance_hours"),
            ("flights", "tolerance_flights"),
            "counts",
            "tolerance_rule",
        ]
        return [
            (None, {"fields": task}),
            (_("Whichever comes first"), {"fields": without_unused_counters(limits)}),
            (_("The work"), {"fields": ["needs_signed_card", "needs_depot", "includes"]}),
        ]

    @admin.display(description=pgettext_lazy("due list", "Type"))
    def type_name(self, interval: Interval) -> str:
        return str(interval.item_type)

    @admin.display(description=_("Whichever comes first"))
    def in_words(self, interval: Interval) -> str:
        return spelt_out(interval)


class RevisionInline(LimitInputs, Rows):
    add_label = _("Add a revision")
    model = Revision
    extra, min_num = 0, 1

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        limits = without_unused_counters(["deadline", "hours", "flights", "since_new", "counts"])
        return ["code", "issued_on", *limits, "summary", "repeats_work"]


class ApplicabilityInline(Rows):
    add_label = _("Add a range")
    alternatives = ("device_type", "aircraft_type")
    model = Applicability
    extra, min_num = 0, 1


@admin.register(Bulletin)
class BulletinAdmin(LimitInputs, AuditedAdmin):
    section = "planning"
    add_label = _("Add a bulletin")
    subtitle = _("Ordered changes, with their revisions and the aircraft and devices that they apply to.")
    list_display = ["number", "title", "kind", "withdrawn"]
    list_filter = ["kind", "withdrawn"]
    search_fields = ["number", "title"]
    inlines = [RevisionInline, ApplicabilityInline]

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        repeat = [("repeat_months", "repeat_days"), ("repeat_hours", "repeat_flights"), "repeat_counts"]
        return [
            (None, {"fields": ["number", "title", "kind", "description", "template", "withdrawn"]}),
            (_("If it repeats"), {"fields": [*without_unused_counters(repeat), "terminated_by"]}),
        ]


@admin.register(CardTemplate)
class CardTemplateAdmin(AuditedAdmin):
    section = "planning"
    add_label = _("Add a template")
    subtitle = _("The steps that a new work card starts with.")
    list_display = ["name", "kind", "device_type", "aircraft_type", "needs_second_signer", "active"]
    list_filter = ["kind", "active"]
    list_select_related = ["device_type", "aircraft_type"]
    search_fields = ["name"]
    save_as = True
