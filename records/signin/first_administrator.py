"""A new site's first account. Only someone who can read the server's output has the key to make it."""

from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import UserCreationForm
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac
from django.views.decorators.cache import never_cache

from records.accounts.models import Role, User
from records.journal.models import Head


class FirstAdministratorForm(UserCreationForm):
    class Meta:
        model = User
        fields = ["username", "full_name"]


def is_needed() -> bool:
    """Whether no administrator has a password, so that nobody could manage the site in a browser."""
    return not User.objects.filter(role=Role.ADMINISTRATOR).exclude(password__startswith="!").exists()


def link() -> str:
    return reverse("set-up", query={"key": _key()})


def _key() -> str:
    return salted_hmac("zsl.first_administrator", "", algorithm="sha256").hexdigest()[:32]


@login_not_required
@never_cache
def set_up(request: HttpRequest) -> HttpResponse:
    if not is_needed():
        return redirect("sign-in")
    if not constant_time_compare(request.GET.get("key", ""), _key()):
        return render(request, "accounts/set_up.html", status=403)
    form = FirstAdministratorForm(
        request.POST if request.method == "POST" else None, instance=User(role=Role.ADMINISTRATOR)
    )
    if not form.is_valid():
        return render(request, "accounts/set_up.html", {"form": form})
    with transaction.atomic():
        Head.lock()
        if is_needed():
            login(request, form.save(), "django.contrib.auth.backends.ModelBackend")
    return redirect("home")
