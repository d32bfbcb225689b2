"""The pages of work packages: the list, a new one, and one with its progress."""

from collections.abc import Iterable

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from records.catalogue.models import Aircraft
from records.common.files.tables import Cell, Column
from records.common.web.access import actor, requires
from records.common.web.forms import NumberField
from records.common.web.lists import Listing, list_page
from records.planning.access import may_work_on
from records.planning.cells import item_cell
from records.planning.packages import tables
from records.planning.packages.gathering import draft, gather
from records.planning.packages.models import MAX_DAYS, MAX_HOURS, WorkPackage
from records.planning.packages.progress import progress
from records.planning.workcards.forms import show_refusal
from records.planning.workcards.locking import CardError
from records.planning.workcards.models import CardState

USUAL = {"hours": 25, "days": 30}
SORTS = {"number": ("id",), "aircraft": ("aircraft__tail",), "opened": ("opened_at",)}
NO_WINDOW = _("Give hours, days or both.")


class WindowForm(forms.Form):
    """How far ahead a package looks."""

    hours = NumberField(label=_("within flight hours"), required=False, min_value=0, max_value=MAX_HOURS)
    days = forms.IntegerField(label=_("within days"), required=False, min_value=0, max_value=MAX_DAYS)

    def clean(self) -> None:
        if not self.errors and self.cleaned_data["hours"] is None and self.cleaned_data["days"] is None:
            self.add_error("hours", NO_WINDOW)


class PackageFilter(forms.Form):
    """Narrows the list of packages."""

    aircraft = forms.CharField(label=_("tail number"), required=False, max_length=64)


def package_list(request: HttpRequest) -> HttpResponseBase:
    """List the work packages, newest first."""
    form, packages = PackageFilter(request.GET), WorkPackage.objects.for_user(actor(request))
    if not form.is_valid():
        packages = packages.none()
    elif tail := form.cleaned_data["aircraft"]:
        packages = packages.filter(aircraft__tail=tail)
    unfinished = Q(lines__card__state__in=[CardState.OPEN, CardState.AWAITING])
    counted = packages.annotate(size=Count("lines"), unfinished=Count("lines", filter=unfinished)).order_by("-id")
    columns = [
        Column("number", pgettext_lazy("work card", "Number")),
        Column("aircraft", capfirst(_("aircraft"))),
        Column("within", _("Due within")),
        Column("opened", pgettext_lazy("work package", "Opened"), "date"),
        Column("size", pgettext_lazy("work package", "Lines"), "count"),
        Column("unfinished", _("Unfinished work cards"), "count"),
    ]
    listing = Listing(_("Work packages"), columns, counted, _rows, SORTS)
    return list_page(request, listing, "planning/packages.html", form=form)


@requires("may_record")
def new_package(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Show what falls due on an aircraft within the hours and days that are asked for, and gather it."""
    user = actor(request)
    aircraft = get_object_or_404(Aircraft.objects.for_user(user), pk=pk)
    if not may_work_on(user, aircraft):
        raise PermissionDenied
    form = WindowForm(request.POST if request.method == "POST" else request.GET or USUAL)
    if request.method == "POST" and form.is_valid():
        try:
            package, is_new = gather(user, aircraft, **form.cleaned_data)
        except CardError as error:
            show_refusal(form, error)
        else:
            if not is_new:
                messages.info(request, _("This work already has a package, so no second one was opened."))
            return redirect(package)
    shown = tables.draft_tables(draft(aircraft, **form.cleaned_data)) if form.is_valid() else []
    return render(request, "planning/new_package.html", {"aircraft": aircraft, "form": form, "tables": shown})


def package_page(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Show a package and how far it is done."""
    user = actor(request)
    package = get_object_or_404(WorkPackage.objects.for_user(user), pk=pk)
    found = progress(package, user)
    context = {
        "package": package,
        "facts": tables.facts(package),
        "progress": found,
        "progress_text": tables.progress_text(found),
        "tables": tables.progress_tables(found, user),
    }
    return render(request, "planning/package.html", context)


def package_pdf(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Give a package as a PDF."""
    package = get_object_or_404(WorkPackage.objects.for_user(actor(request)), pk=pk)
    return tables.printed(package, progress(package, actor(request))).response(package.number)


def _rows(packages: list[WorkPackage]) -> Iterable[list[object]]:
    for package in packages:
        number, counts = Cell(package.number, package.get_absolute_url()), vars(package)
        within = tables.window_text(package)
        yield [number, item_cell(package.aircraft), within, package.opened_at, counts["size"], counts["unfinished"]]
