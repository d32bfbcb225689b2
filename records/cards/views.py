from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from records.web.access import actor


def subject_page(request: HttpRequest, pk: int, model: Any, slot: str) -> HttpResponse:
    subject = get_object_or_404(model.objects.for_user(actor(request)), pk=pk)
    return render(request, "cards/subject.html", {"subject": subject, "slot": slot})
