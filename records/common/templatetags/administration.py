from typing import Any

from django import template
from django.contrib import admin
from django.http import HttpRequest

from records.common.web.admin import SECTIONS, PageAdmin

register = template.Library()


@register.simple_tag
def admin_sections(request: HttpRequest) -> list[tuple[Any, list[dict[str, Any]]]]:
    """The tables of the administration by purpose, which cuts across Django's apps."""
    pages: list[dict[str, Any]] = [
        {"admin": one, "url": one.url("changelist"), "add_url": one.has_add_permission(request) and one.url("add")}
        for one in admin.site._registry.values()
        if isinstance(one, PageAdmin)
    ]
    return [(title, [page for page in pages if page["admin"].section == key]) for key, title in SECTIONS.items()]
