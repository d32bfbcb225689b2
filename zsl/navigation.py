"""The side menu."""

from typing import Any, NamedTuple

from django.http import HttpRequest
from django.urls import reverse
from django.utils.functional import Promise, SimpleLazyObject
from django.utils.translation import gettext_lazy as _

from records.journal.models import Head


class Item(NamedTuple):
    label: str | Promise
    route: str
    # A Font Awesome name.
    icon: str
    # The right of `User` that shows it.
    right: str = "is_active"


MENU: list[tuple[str | Promise, list[Item]]] = [
    (
        _("Analysis"),
        [
            Item(_("Readiness"), "readiness", "chart-line"),
        ],
    ),
    (
        _("System"),
        [
            Item(_("API"), "api-docs", "code"),
            Item(_("Administration"), "admin:index", "gear", "is_administrator"),
        ],
    ),
]


def navigation(request: HttpRequest) -> dict[str, Any]:
    return {
        "menu": SimpleLazyObject(lambda: _menu(request)),
        "simulated": SimpleLazyObject(lambda: Head.read().simulated),
    }


def _menu(request: HttpRequest) -> list[dict[str, Any]]:
    urls = {
        item: reverse(item.route)
        for _title, items in MENU
        for item in items
        if getattr(request.user, item.right, False)
    }
    within = [
        url for url in urls.values() if request.path == url or (url != "/" and request.path.startswith(url))
    ]
    current = max(within, key=len, default="")
    sections = [
        {
            "title": title,
            "items": [
                {**item._asdict(), "url": urls[item], "current": urls[item] == current}
                for item in items
                if item in urls
            ],
        }
        for title, items in MENU
    ]
    return [section for section in sections if section["items"]]
