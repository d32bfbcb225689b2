import json
import math
import time
from datetime import UTC, datetime
from typing import Any

from django import forms
from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.middleware.csrf import get_token
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from records.accounts.models import User
from records.catalogue.models import Aircraft
from records.common.web.access import actor, requires
from records.entry.menu import form_url
from records.journal.models import Amendment, Event, Submission
from records.journal.values import UNPRINTABLE
from records.logcards.status_cells import ShownStatus
from records.offline import receiving
from records.offline.forms import OFFLINE_FORMS, short_forms
from records.offline.panels import outbox_button
from records.planning.workcards.forms import STEP_ENTRY, CardForm
from records.planning.workcards.models import CardState, WorkCard
from records.resending import keys
from records.status.aircraft import statuses
from records.status.reasons import Status

MOST_CARDS = 50
MOST_VALUES = 3000
LONGEST_ENTRY = 2**20


@never_cache
def offline_page(request: HttpRequest) -> HttpResponse:
    """Show the outbox, the status, the short forms and the open cards, on the one page that a tablet keeps."""
    user = actor(request)
    fleet = statuses(Aircraft.objects.for_user(user))
    worst_first = sorted(fleet, key=lambda one: list(Status).index(one.status))
    context: dict[str, object] = {"fleet": [ShownStatus.of(one, timezone.localdate()) for one in worst_first]}
    context["outbox_button"] = outbox_button(request)
    if user.may_record:
        cards = WorkCard.objects.workable_by(user).filter(state=CardState.OPEN)
        if user.unit_ids:
            cards = cards.filter(unit__in=user.unit_ids)
        card_forms = [CardForm(card) for card in cards.with_names().order_by("-pk")[:MOST_CARDS]]
        for form in card_forms:
            form.auto_id = f"card-{form.card.pk}-%s"
        context |= {"forms": short_forms(user, fleet), "cards": card_forms}
        context["cards_left_out"] = cards.count() - len(card_forms)
    return render(request, "offline/page.html", context)


@login_not_required
@never_cache
def contact(request: HttpRequest) -> JsonResponse:
    """Tell a page who is signed in, the time, whether its records have changed, and whether its form arrived."""
    answer: dict[str, object] = {"user": None, "now": round(time.time() * 1000)}
    if request.user.is_authenticated:
        user, as_of, ticket = actor(request), request.GET.get("as_of", ""), request.GET.get("ticket")
        answer |= {"user": user.username, "csrf": get_token(request)}
        answer["changed"] = as_of.isdecimal() and len(as_of) < 16 and _has_changed(user, int(as_of))
        answer["saved"] = bool(ticket and keys.was_saved(user, ticket))
    return JsonResponse(answer)


def _has_changed(user: User, as_of: int) -> bool:
    """Whether an event that the user may see was stored or withdrawn after that submission."""
    first_new = Submission.objects.filter(number__gt=as_of).order_by("number").values_list("first_event").first()
    if first_new is None:
        return False
    visible = Event.objects.for_user(user)
    withdrawn = Amendment.objects.filter(submission__gt=as_of).values("event")
    return visible.filter(pk__gte=first_new[0]).exists() or visible.filter(pk__in=withdrawn).exists()


class OutboxEntry(forms.Form):
    """An entry form's `values`, or the `value` of one step of a card."""

    key = forms.SlugField(max_length=64)
    # In milliseconds since 1970, by the server's clock as the tablet last knew it.
    typed_at = forms.IntegerField(min_value=0, max_value=10**13)
    form = forms.ChoiceField(choices=[(slug, slug) for slug in OFFLINE_FORMS], required=False)
    values = forms.CharField(max_length=LONGEST_ENTRY, required=False)
    card = forms.IntegerField(min_value=1, max_value=10**15, required=False)
    step = forms.RegexField(STEP_ENTRY, required=False)
    was = forms.CharField(max_length=5000, required=False)
    value = forms.CharField(max_length=5000, required=False)

    def clean_values(self) -> keys.Pairs:
        try:
            pairs = [(name, value) for name, value in json.loads(self.cleaned_data["values"] or "[]")]
            # Text is all that can be joined, and half of a character cannot be encoded.
            "".join(name + value for name, value in pairs).encode()
        except (ValueError, TypeError, RecursionError):
            raise forms.ValidationError("Give a list of [name, value] pairs of text, as JSON.") from None
        if len(pairs) > MOST_VALUES:
            raise forms.ValidationError(f"Give at most {MOST_VALUES} values.")
        return pairs

    def clean(self) -> None:
        given = self.cleaned_data
        if not self.errors and bool(given["form"]) == bool(given["card"] and given["step"]):
            raise forms.ValidationError("Give a form, or else a card and a step.")


@require_POST
@requires("may_record")
def send(request: HttpRequest) -> JsonResponse:
    """Take one entry from the user's outbox, once."""
    entry = OutboxEntry(request.POST)
    if not entry.is_valid():
        return JsonResponse({"errors": entry.errors}, status=400)
    try:
        return JsonResponse(_take_once(actor(request), entry.cleaned_data))
    except receiving.TooEarly as early:
        return JsonResponse({}, status=425, headers={"Retry-After": str(math.ceil(early.wait.total_seconds()))})


@transaction.atomic
def _take_once(user: User, entry: dict[str, Any]) -> dict[str, object]:
    ticket = ("ticket", entry["key"])
    # The key of the form itself, which may have arrived before its reply was lost.
    key = keys.form_key(user, form_url(entry["form"]) if entry["form"] else "", [*entry["values"], ticket])
    if saved := keys.claim(key):
        return json.loads(saved.answer) if saved.answer else receiving.Outcome("saved", saved.led_to).as_json()
    if entry["form"]:
        typed_at = datetime.fromtimestamp(entry["typed_at"] / 1000, UTC)
        values = [(name, UNPRINTABLE.sub("", value)) for name, value in entry["values"]]
        outcome = receiving.take_form(user, OFFLINE_FORMS[entry["form"]], values, typed_at)
    else:
        outcome = receiving.take_step(user, entry["card"], entry["step"], entry["was"], entry["value"])
    keys.keep(key, 302, outcome.url or reverse("record"), json.dumps(outcome.as_json()))
    return outcome.as_json()
