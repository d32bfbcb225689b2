from django.contrib import admin
from django.template.loader import render_to_string
from django.utils.translation import gettext_lazy as _

from analytics.readiness.report import READINESS
from analytics.readiness.tables import summary_table
from analytics.tallies.models import Tally
from records.accounts.models import User
from records.common.templatetags.zsl import table
from records.common.web.admin import ReadOnlyAdmin


@admin.register(Tally)
class TallyAdmin(ReadOnlyAdmin):
    """Shows each device's stored counts, read-only."""

    section = "analysis"
    subtitle = _("The stored counts of each device, which reports add up.")
    list_display = ["device", "device__unit", "revision"]
    list_filter = ["device__type", "device__unit"]
    list_select_related = ["device__type", "device__unit"]
    search_fields = ["device__serial"]
    ordering = ["device__type__name", "device__serial"]
    fields = ["device", "revision", "years"]

    @admin.display(description=_("yearly results"))
    def years(self, tally: Tally) -> str:
        asked = {"device_type": tally.device.type.name, "serial": tally.device.serial}
        form = READINESS.form(asked, user=User.operator())
        return (
            render_to_string("web/table.html", table(summary_table(READINESS.answer(form)))) if form.is_valid() else ""
        )
