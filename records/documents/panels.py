from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse

from records.common.web.access import actor
from records.common.web.panels import panel
from records.documents.attaching import may_attach
from records.documents.models import Document, Subject


@panel("device", 70)
@panel("aircraft", 70)
@panel("event", 70)
def documents(request: HttpRequest, subject: Subject) -> str:
    user = actor(request)
    listed = list(Document.objects.for_user(user).about(subject).order_by("-added_at", "-pk"))
    attach = may_attach(user, subject) and reverse(f"attach-to-{subject._meta.model_name}", args=[subject.pk])
    if not listed and not attach:
        return ""
    return render_to_string("documents/panel.html", {"documents": listed, "attach": attach})
