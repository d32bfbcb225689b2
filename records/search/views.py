from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from records.catalogue.models import Aircraft, Device
from records.common.files.tables import Table
from records.common.web.access import actor
from records.logcards.lists import AIRCRAFT_COLUMNS, DEVICE_COLUMNS, aircraft_rows, device_rows
from records.search.finding import search
from records.search.forms import SearchForm


def search_page(request: HttpRequest) -> HttpResponseBase:
    """Show what a search found, or go straight to its only item."""
    user, form = actor(request), SearchForm(request.GET if request.GET.get("q", "").strip() else None)
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        found = search(user, form.cleaned_data["q"])
        items: list[Aircraft | Device] = [*found.aircraft, *found.devices]
        if len(items) == 1 and not found.events:
            return redirect(items[0])
        context |= {
            "q": form.cleaned_data["q"],
            "found": found,
            "aircraft": Table(_("Fleet"), AIRCRAFT_COLUMNS, aircraft_rows(found.aircraft)),
            "devices": Table(_("Devices"), DEVICE_COLUMNS, device_rows(user, found.devices)),
        }
    return render(request, "search/search.html", context)
