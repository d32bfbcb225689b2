"""The page on which an administrator marks a bulletin not applicable to one item, or undoes that."""

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _

from records.catalogue.models import ItemModel
from records.common.web.access import actor, requires
from records.errors import Refused
from records.planning.bulletins.exemptions import MAX_REASON, Exemption, mark_not_applicable, undo
from records.planning.bulletins.models import Bulletin, with_details
from records.planning.cells import item_cell


class ExemptionForm(forms.Form):
    """Asks why a bulletin does not apply."""

    reason = forms.CharField(
        label=_("reason"),
        max_length=MAX_REASON,
        widget=forms.Textarea(attrs={"rows": 3}),
        help_text=_("Such as a part that is not fitted, with the document that shows it."),
    )


@requires("is_administrator")
def exemption_page(request: HttpRequest, pk: int, model: ItemModel, item_id: int) -> HttpResponseBase:
    """Ask for a reason and mark the bulletin not applicable; or show the reason given, and undo it."""
    user = actor(request)
    bulletin = get_object_or_404(with_details(Bulletin.objects.for_user(user)), pk=pk)
    item = model.objects.for_user(user).filter(pk=item_id).first()
    if item is None:
        raise Http404
    exemption = Exemption.objects.about(item).filter(bulletin=bulletin).first()
    names = {"number": bulletin.number, "item": item_cell(item).value}
    if "undo" in request.POST:
        if exemption:
            undo(user, exemption)
        messages.success(request, _("Bulletin %(number)s applies to %(item)s again.") % names)
        return redirect(bulletin)

    form = ExemptionForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            mark_not_applicable(user, bulletin, item, form.cleaned_data["reason"])
        except Refused as refusal:
            form.add_error(None, str(refusal))
        else:
            messages.success(request, _("Bulletin %(number)s is marked not applicable to %(item)s.") % names)
            return redirect(bulletin)
    in_force = exemption if exemption and exemption.revision in bulletin.accepted else None
    context = {"bulletin": bulletin, "form": form, "exemption": in_force, **names}
    return render(request, "planning/exemption.html", context)
