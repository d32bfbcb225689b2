from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from records.accounts.models import Token
from records.common.web.access import actor


class TokenForm(forms.ModelForm):
    class Meta:
        model = Token
        fields = ["label"]


@never_cache
def account(request: HttpRequest) -> HttpResponse:
    """The user's own page."""
    user, secret = actor(request), ""
    form = TokenForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        secret, form = Token.issue(user, form.cleaned_data["label"]), TokenForm()
    return render(request, "accounts/account.html", {"form": form, "secret": secret, "tokens": user.tokens.all()})


@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    """Revoke one of the user's API tokens."""
    get_object_or_404(actor(request).tokens, pk=pk).revoke()
    messages.success(request, _("The token no longer works."))
    return redirect("account")
