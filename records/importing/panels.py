from django.http import HttpRequest
from django.template.loader import render_to_string

from records.common.web.access import actor
from records.common.web.panels import panel
from records.importing.models import Import


@panel("notices")
def unfinished_imports(request: HttpRequest) -> str:
    """Tell everyone while only part of a file is in the journal: hours and due points may lack the rest."""
    unfinished = Import.objects.filter(unfinished=True).only("name")
    if not unfinished.exists():
        return ""
    return render_to_string("importing/unfinished.html", {"imports": unfinished.for_user(actor(request))})
