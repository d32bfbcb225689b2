from collections.abc import Iterable
from typing import Any

from django import template
from django.utils.html import format_html

from records.journal.models import Event
from records.logcards import event_text, life_tables
from records.logcards.links import Links, Subject

register = template.Library()
register.filter("figure", life_tables.figure)
register.filter("start_text", event_text.start_text)
register.filter("end_text", event_text.end_text)
register.filter("amounts_text", event_text.amounts_text)


@register.simple_tag(takes_context=True)
def event_links(context: Any, events: Iterable[Event]) -> Links | None:
    """Find which of the items that these events name the user may open."""
    request = context.get("request")
    return Links.of_events(request.user, events) if request else None


@register.simple_tag
def linked(links: Links | None, subject: Subject, text: object = None) -> str:
    """The subject's name, or `text`, leading to its page if the user may open that."""
    label = str(subject if text is None else text)
    url = links and links.url(subject)
    return format_html('<a href="{}">{}</a>', url, label) if url else format_html("{}", label)
