from django.http import HttpRequest
from django.template.loader import render_to_string

from records.common.web.access import actor
from records.common.web.panels import panel
from records.drafts.models import Draft
from records.drafts.settling import summary


@panel("home", 15)
def waiting_drafts(request: HttpRequest) -> str:
    """Draw the oldest waiting drafts on the home page."""
    user = actor(request)
    waiting = Draft.objects.for_user(user).waiting()
    drafts = list(waiting.select_related("author").order_by("pk")[:5]) if user.may_record else []
    if not drafts:
        return ""
    context = {"drafts": [(draft, summary(draft)) for draft in drafts], "count": waiting.count(), "user": user}
    return render_to_string("drafts/drafts_panel.html", context)
