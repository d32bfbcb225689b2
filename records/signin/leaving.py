"""The ends of a session: signing out, with or without the network, and coming back to a form after one has expired."""

from collections.abc import Callable
from urllib.parse import urlsplit

from django.contrib.auth import logout
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django_htmx.http import HttpResponseClientRedirect

# A page sets this, since it cannot end a session that is out of its reach.
SIGNED_OUT_COOKIE = "zsl-signed-out"
Handler = Callable[[HttpRequest], HttpResponseBase]

# Signing out of a session that has expired is no reason to sign in first.
sign_out = login_not_required(LogoutView.as_view())


def middleware(get_response: Handler) -> Handler:
    """Finish a sign-out that was made offline, and lead from the sign-in page back to where the user was."""

    def handled(request: HttpRequest) -> HttpResponseBase:
        has_left = SIGNED_OUT_COOKIE in request.COOKIES
        if has_left:
            logout(request)
        response = get_response(request)
        if response.get("Location", "").startswith(f"{reverse('sign-in')}?"):
            response = _to_sign_in(request, response)
        if has_left:
            response.delete_cookie(SIGNED_OUT_COOKIE)
            response["Clear-Site-Data"] = '"cache"'
        return response

    return handled


def _to_sign_in(request: HttpRequest, redirect: HttpResponseBase) -> HttpResponseBase:
    """The address of a form's action or of a fragment may be no page, so the way back is the page that asked."""
    is_fragment = "HX-Request" in request.headers
    page = request.headers.get("Referer", "")
    if (is_fragment or request.method == "POST") and url_has_allowed_host_and_scheme(page, request.get_host()):
        way_back = urlsplit(page)._replace(scheme="", netloc="").geturl()
        redirect["Location"] = reverse("sign-in", query={"next": way_back})
    # Or htmx would draw the sign-in page inside the fragment's place.
    return HttpResponseClientRedirect(redirect["Location"]) if is_fragment else redirect
