"""The first page: the same pieces for everyone, led by the one that the user's day starts from."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from records.accounts.models import User
from records.catalogue.models import Aircraft, AircraftType, Device, DeviceType, Unit
from records.common.web.access import actor
from records.home.devices import Down
from records.home.failures import recent_failures
from records.home.fleet import fleet_statuses, groups
from records.home.screens import Screen, screen_of


def home(request: HttpRequest) -> HttpResponse:
    """Show the user's own first screen, or the first steps on an empty site."""
    user = actor(request)
    devices, aircraft = Device.objects.for_user(user), Aircraft.objects.for_user(user)
    counts = {"devices": devices.filter(retired=False).count(), "aircraft": aircraft.filter(retired=False).count()}
    context: dict[str, object] = {"counts": counts, "units": [] if user.sees_everything else user.units.all()}
    if user.is_administrator and not devices.exists():
        types = AircraftType.objects.exists() and DeviceType.objects.exists()
        context["steps"] = {"unit": Unit.objects.exists(), "types": types, "aircraft": aircraft.exists()}
    elif any(counts.values()) or devices.exists():
        context |= _today(request, counts)
    return render(request, "home/home.html", context)


def _today(request: HttpRequest, counts: dict[str, int]) -> dict[str, object]:
    user, fleet = actor(request), fleet_statuses(request)
    screen, down = screen_of(user), Down(user, fleet)
    context: dict[str, object] = {
        "screen": screen,
        "counts": counts | down.counts(),
        "groups": groups(fleet),
        "fleet_size": len(fleet),
        "can_fly": sum(one.can_fly for one in fleet),
        "alone": user.is_administrator and not User.objects.exclude(pk=user.pk).exists(),
    }
    if screen == Screen.DEPOT:
        context["queue"] = down.repair_queue()
    else:
        context["down"] = down.most_urgent()
    if user.may_study:
        context |= recent_failures(user)
    return context
