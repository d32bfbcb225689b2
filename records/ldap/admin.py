from django.conf import settings
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from records.accounts.models import Role
from records.common.files.tables import Cell
from records.common.web.admin import AuditedAdmin
from records.ldap.models import DirectoryGroup


@admin.register(DirectoryGroup)
class DirectoryGroupAdmin(AuditedAdmin):
    add_label = _("Add a directory group")
    subtitle = _("Members of these groups sign in with their directory password. A change takes up to five minutes.")
    fields = ["dn", "role", "units"]
    list_display = ["dn", "role", "unit_names"]

    @property
    def section(self) -> str:  # type: ignore[override]
        """None of them, on a site with no directory."""
        return "access" if settings.ZSL_LDAP else ""

    def get_queryset(self, request: HttpRequest) -> QuerySet[DirectoryGroup]:
        return DirectoryGroup.objects.prefetch_related("units")

    @admin.display(description=_("units"))
    def unit_names(self, group: DirectoryGroup) -> Cell | str:
        names = ", ".join(unit.name for unit in group.units.all())
        if not names and group.role == Role.TECHNICIAN:
            return Cell(gettext("none: sees nothing"), tone="warning")
        return names if names and group.role != Role.ADMINISTRATOR else gettext("the whole fleet")
