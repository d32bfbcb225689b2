"""The second step of signing in: a time-based code (TOTP). Anyone may turn it on, and a role can require it."""

from base64 import b32encode
from collections.abc import Callable
from typing import Any

import segno
from django import forms
from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext, gettext_lazy
from django.views.decorators.cache import never_cache
from django_otp.plugins.otp_totp.models import TOTPDevice

from records.accounts.models import User
from records.common.web.access import actor

PASSED = "second_step_passed"
Handler = Callable[[HttpRequest], HttpResponse]


def authenticator(user: User) -> TOTPDevice | None:
    return TOTPDevice.objects.filter(user=user, confirmed=True).first()


def is_required(user: User) -> bool:
    return user.role in settings.ZSL_TOTP_ROLES


def forget_authenticator(user: User) -> None:
    TOTPDevice.objects.filter(user=user).delete()
    user.second_step_reset_at = timezone.now()
    user.save(update_fields=["second_step_reset_at"])


def middleware(get_response: Handler) -> Handler:
    """Holds a session at the second step until it is passed. API tokens have no session, so they pass by."""

    def guarded(request: HttpRequest) -> HttpResponse:
        if not request.user.is_authenticated or request.session.get(PASSED):
            return get_response(request)
        user = actor(request)
        step = "sign-in-code" if authenticator(user) else "second-step" if is_required(user) else ""
        if step and request.path not in map(reverse, (step, "sign-out", "set_language")):
            return redirect(reverse(step, query={"next": request.get_full_path()}))
        return get_response(request)

    return guarded


class CodeForm(forms.Form):
    code = forms.CharField(
        label=gettext_lazy("Code from your authenticator"),
        max_length=12,
        widget=forms.TextInput({"inputmode": "numeric", "autocomplete": "one-time-code", "autofocus": True}),
    )

    def __init__(self, request: HttpRequest, device: TOTPDevice) -> None:
        super().__init__(request.POST if request.method == "POST" else None)
        self.device = device

    def clean_code(self) -> Any:
        # Locked, so that one code cannot be spent twice and parallel guesses all count.
        with transaction.atomic():
            device = TOTPDevice.objects.select_for_update().get(pk=self.device.pk)
            may_try = device.verify_is_allowed()[0]
            is_right = device.verify_token(self.cleaned_data["code"].replace(" ", ""))
        if not may_try:
            raise forms.ValidationError(gettext("Too many wrong codes. Wait a little, and try again."))
        if not is_right:
            raise forms.ValidationError(
                gettext("That code is wrong or already used. Check the clock of your authenticator.")
            )
        return ""


@never_cache
def sign_in_code(request: HttpRequest) -> HttpResponse:
    if not (device := authenticator(actor(request))):
        return redirect("home")
    form = CodeForm(request, device)
    if form.is_valid():
        return _passed(request, "home")
    return render(request, "accounts/code.html", {"form": form})


@never_cache
def second_step(request: HttpRequest) -> HttpResponse:
    """Turns the second step on or off. Either takes a right code."""
    user = actor(request)
    device = authenticator(user) or TOTPDevice.objects.filter(user=user).first()
    device = device or TOTPDevice.objects.create(user=user, confirmed=False, name="authenticator")
    form = CodeForm(request, device)
    if not device.confirmed and form.is_valid():
        TOTPDevice.objects.filter(pk=device.pk).update(confirmed=True)
        messages.success(request, gettext("From now on, signing in also asks for a code."))
        return _passed(request, "account")
    if device.confirmed and not is_required(user) and form.is_valid():
        forget_authenticator(user)
        messages.success(request, gettext("Signing in no longer asks for a code."))
        return redirect("account")
    context: dict[str, Any] = {"form": form, "is_on": device.confirmed, "is_required": is_required(user)}
    if not device.confirmed:
        context |= {
            "qr": segno.make(device.config_url).svg_data_uri(scale=4),
            "key": b32encode(device.bin_key).decode(),
        }
    return render(request, "accounts/second_step.html", context)


def _passed(request: HttpRequest, default: str) -> HttpResponse:
    request.session.cycle_key()
    request.session[PASSED] = True
    target = request.GET.get("next", "")
    return redirect(target if target.startswith("/") and url_has_allowed_host_and_scheme(target, None) else default)
