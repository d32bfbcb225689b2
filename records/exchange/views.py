from collections.abc import Iterator
from datetime import datetime
from typing import Any, cast

from django import forms
from django.conf import settings
from django.contrib import messages
from django.db.models import Max
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext, pgettext_lazy
from django.views.decorators.http import require_POST

from records.catalogue.models import Aircraft, Item, ItemModel
from records.common.files.formats import formatted
from records.common.files.tables import Cell, Column, Table
from records.common.messages import translate
from records.common.web.access import actor, requires
from records.common.web.lists import Listing, list_page
from records.errors import Refused
from records.exchange import exchange_files, history, signing
from records.exchange.card_table import card_name, card_table
from records.exchange.models import Parcel, TrustedSite
from records.journal.kinds import Kind
from records.journal.models import Head

TONES = {"waiting": "plain", "done": "good", "refused": "bad"}
FILES = [
    Column("time", pgettext_lazy("exchange", "Time"), "time"),
    Column("direction", pgettext_lazy("exchange", "Direction")),
    Column("file", pgettext_lazy("exchange", "File")),
    Column("site", pgettext_lazy("exchange", "Sender")),
    Column("contents", pgettext_lazy("exchange", "Contents")),
    Column("state", pgettext_lazy("exchange", "State")),
]
SENDERS = [
    Column("site", pgettext_lazy("exchange", "Site")),
    Column("through", _("Arrived up to submission"), "count"),
    Column("time", _("Last file"), "time"),
]
CONFLICTS = [
    Column("line", pgettext_lazy("exchange", "Line"), "count"),
    Column("record", _("Record in the file")),
    Column("message", pgettext_lazy("exchange", "Conflict")),
    Column("conflicts_with", _("Event here")),
]


class SiteForm(forms.Form):
    site = forms.CharField(label=_("Name of this site"), max_length=100, help_text=_("The other site sees this name."))


class SendForm(SiteForm):
    after = forms.IntegerField(
        label=_("Start after submission"),
        min_value=0,
        help_text=_("0 sends the whole journal. Sending something twice does no harm."),
    )


class ReceiveForm(forms.Form):
    file = forms.FileField(
        label=_("Journal file or hand-over package"),
        help_text=_("A .zslx file of up to 512 MiB."),
        widget=forms.FileInput(attrs={"accept": ".zslx"}),
    )


@requires("is_administrator")
def exchange(request: HttpRequest) -> HttpResponseBase:
    user, action = actor(request), request.POST.get("action")
    if action == "make-key":
        return _make_key(request)
    done = Parcel.objects.filter(kind=Parcel.Kind.JOURNAL, state=Parcel.State.DONE)
    sent = done.filter(incoming=False).values_list("through", flat=True).first() or 0
    send = SendForm(
        request.POST if action == "send" else None, initial={"site": exchange_files.site_name(), "after": sent}
    )
    receive = ReceiveForm(request.POST, request.FILES) if action == "receive" else ReceiveForm()
    try:
        if send.is_valid():
            return redirect(exchange_files.start(exchange_files.journal_file(user, **send.cleaned_data)))
        if receive.is_valid():
            return redirect(exchange_files.start(exchange_files.uploaded(user, receive.cleaned_data["file"])))
    except Refused as refusal:
        form, field = (send, "after") if send.is_bound else (receive, "file")
        form.add_error(field, str(refusal))
    senders = done.filter(incoming=True).values("journal", "site").annotate(last=Max("through"), at=Max("created_at"))
    rows = list(senders.order_by("site").values_list("site", "last", "at"))
    files = Parcel.objects.select_related("job", "device__type", "aircraft").defer("conflicts")
    return list_page(
        request,
        Listing(_("Files sent and received"), FILES, files, _file_rows),
        "exchange/exchange.html",
        send=send,
        receive=receive,
        newest=Head.read().number,
        sent=sent,
        senders=Table(_("Sites heard from"), SENDERS, rows),
        **_signatures(),
    )


@requires("at_depot")
def hand_over(request: HttpRequest, pk: int, model: ItemModel) -> HttpResponse:
    """Ask for the package of a device or of an aircraft."""
    user = actor(request)
    item = cast(Item, get_object_or_404(model.objects.for_user(user), pk=pk))
    form = SiteForm(request.POST if request.method == "POST" else None, initial={"site": exchange_files.site_name()})
    if form.is_valid():
        return redirect(exchange_files.start(exchange_files.hand_over(user, item, form.cleaned_data["site"])))
    context = {"form": form, "item": item, "is_aircraft": model is Aircraft, "inside": history.with_contents(item)[1:]}
    return render(request, "exchange/hand_over.html", context)


def file(request: HttpRequest, pk: int) -> HttpResponseBase:
    exchange_file = _exchange_file(request, pk)
    listing = Listing(pgettext("exchange", "Conflicts"), CONFLICTS, exchange_file.conflicts, _conflict_rows)
    context = {
        "cards": card_table(exchange_file),
        "exchange_file": exchange_file,
        "contents": _contents(exchange_file),
        "tone": TONES[exchange_file.status],
        "key": signing.grouped(exchange_file.signed_with),
    }
    return list_page(request, listing, "exchange/file.html", **context)


def download(request: HttpRequest, pk: int) -> HttpResponseBase:
    return exchange_files.download(_exchange_file(request, pk))


@require_POST
@requires("is_administrator")
def retry(request: HttpRequest, pk: int) -> HttpResponse:
    exchange_file = _exchange_file(request, pk)
    try:
        exchange_files.retry(actor(request), exchange_file.pk)
    except Refused as refusal:
        messages.error(request, str(refusal))
    return redirect(exchange_file)


def _make_key(request: HttpRequest) -> HttpResponse:
    try:
        signing.make_site_key()
        messages.success(request, _("From now on, every file written here is signed."))
    except Refused as refusal:
        messages.error(request, str(refusal))
    return redirect("exchange")


def _signatures() -> dict[str, Any]:
    shown: dict[str, Any] = {
        "trusted": TrustedSite.objects.filter(is_trusted=True),
        "trusted_only": settings.ZSL_EXCHANGE_TRUSTED_ONLY,
    }
    try:
        if key := signing.site_key():
            shown["key"] = signing.grouped(key.public)
    except Refused as refusal:
        shown["key_fault"] = str(refusal)
    return shown


def _exchange_file(request: HttpRequest, pk: int) -> Parcel:
    return get_object_or_404(Parcel.objects.for_user(actor(request)).select_related("job"), pk=pk)


def _contents(exchange_file: Parcel) -> str | None:
    if exchange_file.kind == Parcel.Kind.JOURNAL:
        return _("submissions %(first)s to %(last)s") % {
            "first": exchange_file.after + 1,
            "last": exchange_file.through,
        }
    about = exchange_file.item or next(map(card_name, exchange_file.cards), None)
    return ": ".join(map(str, filter(None, [exchange_file.get_kind_display(), about]))) or None


def _file_rows(page: list[Parcel]) -> Iterator[list[Any]]:
    for exchange_file in page:
        yield [
            exchange_file.created_at,
            pgettext("exchange", "incoming") if exchange_file.incoming else pgettext("exchange", "outgoing"),
            Cell(str(exchange_file), exchange_file.get_absolute_url()),
            exchange_file.site or None,
            _contents(exchange_file),
            Cell(exchange_file.status.label, tone=TONES[exchange_file.status]),
        ]


def _conflict_rows(page: list[dict[str, Any]]) -> Iterator[list[Any]]:
    for conflict in page:
        other = conflict["conflicts_with"]
        link = other and Cell(str(other), reverse("event", args=[other]))
        yield [conflict["line"], _worded(conflict["record"]) or _("a void"), translate(conflict["message"]), link]


def _worded(record: str | None) -> str | None:
    """“flight 0601 2020-02-01T10:00:00Z” as pages write it. A record that makes no sense stands as the file has it."""
    try:
        kind, *subject, start = (record or "").split(" ")
        return f"{Kind(kind).label} {' '.join(subject)}, {formatted(datetime.fromisoformat(start), 'time')}"
    except (ValueError, OverflowError):
        return record
