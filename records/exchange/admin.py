from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from records.common.web.admin import AuditedAdmin
from records.exchange.models import TrustedSite
from records.exchange.signing import grouped


@admin.register(TrustedSite)
class TrustedSiteAdmin(AuditedAdmin):
    section, add_label = "access", _("Add a trusted site")
    subtitle = _("The sites whose signatures this one knows on exchange files.")
    fields = ["name", "key", "is_trusted"]
    list_display = ["name", "shown_key", "is_trusted"]

    @admin.display(description=_("public key"))
    def shown_key(self, site: TrustedSite) -> str:
        return grouped(site.key)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        # A stolen key that was deleted would pass as an unknown one. It is unticked instead.
        return False
