"""The side menu."""

from typing import Any, NamedTuple

from django.http import HttpRequest
from django.urls import reverse
from django.utils.functional import Promise, SimpleLazyObject
from django.utils.translation import gettext_lazy as _

from records.journal import clock
from records.journal.models import Head


class Item(NamedTuple):
    label: str | Promise
    route: str
    # A Font Awesome name.
    icon: str
    # The right of `User` that shows it.
    right: str = "is_active"


MENU: list[tuple[str | Promise, list[Item]]] = [
    ("", [Item(_("Home"), "home", "house"), Item(_("Record work"), "record", "pen-to-square", "may_record")]),
    (
        _("Records"),
        [
            Item(_("Fleet"), "aircraft-list", "helicopter"),
            Item(_("Defects"), "defects", "wrench"),
            Item(_("Devices"), "devices", "microchip"),
            Item(_("Store and depot"), "store", "warehouse"),
            Item(_("Journal"), "events", "book"),
            Item(_("Data quality"), "quality", "list-check"),
        ],
    ),
    (
        _("Planning"),
        [
            Item(_("Due list"), "due", "calendar-check"),
            Item(_("Bulletins"), "bulletins", "bullhorn"),
            Item(_("Work cards"), "work-cards", "clipboard-check"),
        ],
    ),
    (
        _("Analysis"),
        [
            Item(_("Readiness"), "readiness", "chart-line"),
            Item(_("Missions"), "missions", "crosshairs"),
            Item(_("Failures"), "failures", "triangle-exclamation"),
            Item(_("Forecast"), "forecast", "arrow-trend-up"),
            Item(_("Studies"), "studies", "diagram-project", "may_study"),
        ],
    ),
    (
        _("System"),
        [
            Item(_("Import"), "imports", "file-import", "may_record"),
            Item(_("Exchange"), "exchange", "right-left", "is_administrator"),
            Item(_("Audit trail"), "audit", "user-shield", "is_administrator"),
            Item(_("Jobs"), "jobs", "gears", "is_administrator"),
            Item(_("API"), "api-docs", "code"),
            Item(_("Administration"), "admin:index", "gear", "is_administrator"),
        ],
    ),
]


def navigation(request: HttpRequest) -> dict[str, Any]:
    """The menu for a request's user, as template context."""
    return {
        "menu": SimpleLazyObject(lambda: _menu(request)),
        "simulated": SimpleLazyObject(lambda: Head.read().simulated),
        "clock_doubt": SimpleLazyObject(clock.doubt),
    }


def _menu(request: HttpRequest) -> list[dict[str, Any]]:
    allowed = [item for _title, items in MENU for item in items if getattr(request.user, item.right, False)]
    urls = {item: reverse(item.route) for item in allowed}
    within = [url for url in urls.values() if request.path == url or (url != "/" and request.path.startswith(url))]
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
