"""The side menu, trimmed to what each role opens every day."""

from typing import Any, NamedTuple

from django.http import HttpRequest
from django.urls import reverse
from django.utils.functional import Promise, SimpleLazyObject
from django.utils.translation import gettext_lazy as _

from records.accounts.models import User
from records.home.screens import Screen, screen_of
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
            Item(_("Work offline"), "offline", "plug-circle-xmark", "may_record"),
            Item(_("Import"), "imports", "file-import", "may_record"),
            Item(_("Exchange"), "exchange", "right-left", "is_administrator"),
            Item(_("Audit trail"), "audit", "user-shield", "is_administrator"),
            Item(_("Jobs"), "jobs", "gears", "is_administrator"),
            Item(_("API"), "api-docs", "code"),
            Item(_("Administration"), "admin:index", "gear", "is_administrator"),
        ],
    ),
]
# The routes that stand open for each screen, in their order. The rest of the menu is folded under "More".
DAILY = {
    Screen.UNIT: ["home", "record", "aircraft-list", "defects", "due", "work-cards", "devices", "store"],
    Screen.DEPOT: ["home", "record", "store", "devices", "work-cards", "due", "bulletins", "quality"],
    Screen.ANALYST: ["home", "readiness", "missions", "failures", "forecast", "studies", "aircraft-list", "quality"],
    Screen.ADMINISTRATOR: [
        "home", "record", "aircraft-list", "due", "readiness", "quality", "imports", "jobs", "admin:index",
    ],
}  # fmt: skip


class Link(NamedTuple):
    """An item as one request shows it."""

    label: str | Promise
    icon: str
    url: str
    current: bool


class Section(NamedTuple):
    """Links under one heading."""

    title: str | Promise
    items: list[Link]


class Menu(NamedTuple):
    """Everything that a user may open. `in_more` says that the current page is among the folded ones."""

    daily: list[Section]
    more: list[Section]
    in_more: bool


def navigation(request: HttpRequest) -> dict[str, Any]:
    """The menu for a request's user, as template context."""
    return {
        "menu": SimpleLazyObject(lambda: _menu(request)),
        "simulated": SimpleLazyObject(lambda: Head.read().simulated),
        "clock_doubt": SimpleLazyObject(clock.doubt),
    }


def _menu(request: HttpRequest) -> Menu:
    if not isinstance(request.user, User):
        return Menu([], [], in_more=False)
    links = _links(request, request.user)
    daily = [links.pop(route) for route in DAILY[screen_of(request.user)] if route in links]
    more = []
    for title, items in MENU:
        if folded := [links[item.route] for item in items if item.route in links]:
            more.append(Section(title, folded))
    return Menu([Section("", daily)], more, in_more=any(link.current for link in links.values()))


def _links(request: HttpRequest, user: User) -> dict[str, Link]:
    """By route, the items that the user has the right to."""
    allowed = [item for _title, items in MENU for item in items if getattr(user, item.right)]
    urls = {item: reverse(item.route) for item in allowed}
    within = [url for url in urls.values() if request.path == url or (url != "/" and request.path.startswith(url))]
    current = max(within, key=len, default="")
    return {item.route: Link(item.label, item.icon, url, url == current) for item, url in urls.items()}
