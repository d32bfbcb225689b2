from django.conf import settings
from django.http import HttpRequest
from django.template.loader import render_to_string

from records.common.web.access import actor
from records.common.web.panels import panel
from records.ldap.checking import silent_since


@panel("home", order=1)
def silent_directory(request: HttpRequest) -> str:
    """Tells administrators that the directory's users are not being checked."""
    since = silent_since() if settings.ZSL_LDAP and actor(request).is_administrator else None
    context = {"since": since, "hours": settings.ZSL_LDAP_GRACE_HOURS}
    return render_to_string("ldap/silent.html", context) if since else ""
