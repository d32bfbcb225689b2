from collections.abc import Iterator

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext, pgettext_lazy

from records.catalogue.models import DeviceType, Unit
from records.common.files.tables import Cell, Column
from records.common.web.access import actor
from records.common.web.forms import NameField
from records.common.web.lists import Listing, list_page
from records.quality.findings import explained, findings_for, mark_checked, reopen
from records.quality.models import Doubt, Finding
from records.quality.refresh import pending


class Filters(forms.Form):
    """Narrows the list of findings."""

    doubt = forms.ChoiceField(
        label=pgettext_lazy("quality", "finding"), choices=[("", gettext_lazy("all")), *Doubt.choices], required=False
    )
    device_type = NameField(DeviceType, label=gettext_lazy("device type"), required=False)
    unit = NameField(Unit, label=gettext_lazy("unit"), required=False)
    checked = forms.ChoiceField(
        label=pgettext_lazy("quality", "state"),
        choices=[("", pgettext_lazy("quality", "to look at")), ("yes", pgettext_lazy("quality", "checked"))],
        required=False,
    )


class CheckForm(forms.Form):
    """Asks why the records are right as they stand."""

    note = forms.CharField(label=gettext_lazy("why the records are right"), max_length=500)


def quality(request: HttpRequest) -> HttpResponseBase:
    """List the findings, each with its likeliest fix."""
    user, form = actor(request), Filters(request.GET)
    asked = form.cleaned_data if form.is_valid() else {}
    columns = {"doubt": "doubt", "device_type": "device__type"}
    items = findings_for(user).checked(bool(asked.get("checked")))
    items = items.filter(**{column: asked[name] for name, column in columns.items() if asked.get(name)})

    if asked.get("unit"):
        items = items.held_by(asked["unit"])

    def rows(page: list[Finding]) -> Iterator[list[object]]:
        for finding, text, fixes, _events, verdict in explained(user, page):
            item = finding.item
            last: Cell | str = ""
            if verdict:
                last = Cell(verdict.note)
            elif fixes:
                last = Cell(*fixes[0])
            title = Cell(finding.get_doubt_display(), finding.get_absolute_url())
            yield [finding.start, Cell(str(item), item.get_absolute_url()), str(item.unit), title, text, last]

    headings = [
        Column("start", pgettext("quality", "When"), "date"),
        Column("device", pgettext("quality", "Item")),
        Column("unit", pgettext("quality", "Held by")),
        Column("finding", pgettext("quality", "Finding")),
        Column("details", _("Details")),
        Column("note", pgettext("quality", "Note")) if asked.get("checked") else Column("fix", _("Likely fix")),
    ]
    sorts = {
        "start": ["start"],
        "device": ["device__type__name", "device__serial", "aircraft__tail"],
        "finding": ["doubt"],
    }
    listing = Listing(_("Data quality"), headings, items.order_by("-start", "-pk"), rows, sorts)
    return list_page(request, listing, "quality/quality.html", form=form, pending=pending(user))


def finding(request: HttpRequest, pk: int) -> HttpResponse:
    """Show a finding, and mark it as checked or open it again."""
    user = actor(request)
    found = get_object_or_404(findings_for(user), pk=pk)
    if request.POST.get("step") == "reopen":
        reopen(user, found)
        return redirect(found)
    form = CheckForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        mark_checked(user, found, form.cleaned_data["note"])
        messages.success(request, _("Marked as checked."))
        return redirect("quality")
    return render(request, "quality/finding.html", {**explained(user, [found])[0]._asdict(), "form": form})
