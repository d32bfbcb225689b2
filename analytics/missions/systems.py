"""The pages on which systems are read by everyone and defined by an administrator."""

from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from analytics.missions import editing
from analytics.missions.definition import definitions
from analytics.missions.models import CapabilityState, Mission, Position, System
from analytics.missions.shipped import apply_shipped
from analytics.missions.tabs import mission_tabs
from records.catalogue.models import AircraftType, Device
from records.common.derived.tasks import refresh_derived
from records.common.jobs.dispatch import send
from records.common.web.access import actor, requires
from records.errors import Refused

PIECES: dict[str, tuple[Any, type[editing.PieceForm], Any]] = {
    "positions": (Position, editing.PositionForm, gettext_lazy("Add a position")),
    "states": (CapabilityState, editing.StateForm, gettext_lazy("Add a state")),
    "missions": (Mission, editing.MissionForm, gettext_lazy("Add a mission")),
}


def systems(request: HttpRequest) -> HttpResponse:
    """The list of systems."""
    context = {"systems": definitions(), "bare": AircraftType.objects.filter(fitment=None)}
    return render(request, "missions/systems.html", mission_tabs(request) | context)


def system(request: HttpRequest, pk: int) -> HttpResponse:
    """One system's page."""
    if not (found := definitions(pk=pk)):
        raise Http404
    definition = found[0]
    fitted = Device.objects.for_user(actor(request)).filter(aircraft__type__in=definition.type_ids, parent=None)
    in_use = fitted.exclude(position="").order_by("position").values_list("position", flat=True).distinct()
    context = {
        "definition": definition,
        "system": definition.system,
        "missions": [(m, [(editing.rule_of(c), c) for c in m.requires]) for m in definition.missions],
        "unlisted": [name for name in in_use if definition.index(name) is None],
    }
    return render(request, "missions/system.html", context)


@require_POST
@requires("is_administrator")
def ship(request: HttpRequest) -> HttpResponse:
    """Give the shipped system to the ticked aircraft types."""
    wanted = request.POST.getlist("aircraft_type")
    chosen = [kind for kind in AircraftType.objects.filter(fitment=None) if str(kind.pk) in wanted]
    if not chosen:
        messages.error(request, _("Tick at least one aircraft type that has no system yet."))
        return redirect("systems")
    return _changed(request, apply_shipped(chosen))


@requires("is_administrator")
def edit_system(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Add, change or delete a system."""
    if request.method != "POST":
        form = editing.SystemForm(instance=get_object_or_404(System, pk=pk) if pk else None)
    else:
        with transaction.atomic():
            form = editing.SystemForm(request.POST, instance=_locked(pk) if pk else None)
            if pk and "delete" in request.POST:
                return _delete_system(request, form.instance)
            if form.is_valid():
                return _changed(request, form.store())
    found = System.objects.filter(pk=pk or 0).first()
    context = {"form": form, "system": found, "title": found or _("Add a system"), "deletable": bool(pk)}
    return render(request, "missions/edit.html", context)


@requires("is_administrator")
def edit_piece(request: HttpRequest, pk: int, kind: str, piece: int | None = None) -> HttpResponse:
    """Add, change or delete a position, a state or a mission."""
    if kind not in PIECES:
        raise Http404
    model, form_class, adding = PIECES[kind]

    def opened(owner: System) -> Any:
        return get_object_or_404(model, system=owner, pk=piece) if piece else model(system=owner)

    owner = get_object_or_404(System, pk=pk)
    instance = opened(owner)
    form = form_class(instance=instance)
    context = {
        "system": owner,
        "title": str(instance) if piece else adding,
        "deletable": piece and getattr(instance, "down", True),
    }
    if request.method == "POST":
        try:
            with transaction.atomic():
                form = form_class(request.POST, instance=opened(_locked(pk)))
                if piece and "delete" in request.POST:
                    editing.remove(form.instance)
                    return _changed(request, owner)
                if form.is_valid():
                    form.store()
                    return _changed(request, owner)
        except Refused as refusal:
            messages.error(request, str(refusal))
            return redirect(owner)
    return render(request, "missions/edit.html", context | {"form": form})


def _locked(pk: int) -> System:
    """Pieces refer to one another, so changes to a system take turns."""
    return get_object_or_404(System.objects.select_for_update(), pk=pk)


def _delete_system(request: HttpRequest, doomed: System) -> HttpResponse:
    if doomed.fitments.exists():
        messages.error(request, _("Aircraft types still carry this system. Take it off them first."))
        return redirect(doomed)
    doomed.delete()
    messages.success(request, _("The system is deleted."))
    return redirect("systems")


def _changed(request: HttpRequest, changed: System) -> HttpResponse:
    send(refresh_derived)
    messages.success(request, _("The system is saved. The board and the figures for all years follow it."))
    return redirect(changed)
