from django.http import HttpRequest
from django.template.loader import render_to_string

from records.common.web.panels import panel
from records.logcards.matching import MAX_LENGTH


@panel("topbar", order=10)
def search_box(request: HttpRequest) -> str:
    """Draw the search box in the top bar."""
    searching = request.resolver_match and request.resolver_match.url_name == "search"
    return render_to_string(
        "search/search_box.html", {"q": request.GET.get("q", "") if searching else "", "limit": MAX_LENGTH}
    )
