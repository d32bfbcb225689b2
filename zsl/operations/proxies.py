"""The client's own address, where the request came through a proxy of `ZSL_TRUSTED_PROXIES`."""

from collections.abc import Callable
from ipaddress import IPv4Address, IPv6Address, ip_address

from django.conf import settings
from django.http import HttpRequest, HttpResponse

Handler = Callable[[HttpRequest], HttpResponse]


def middleware(get_response: Handler) -> Handler:
    """Puts the client's address in `REMOTE_ADDR`, where the limit on wrong passwords looks for it."""

    def addressed(request: HttpRequest) -> HttpResponse:
        if forwarded := request.headers.get("X-Forwarded-For"):
            request.META["REMOTE_ADDR"] = client_address(request.META.get("REMOTE_ADDR", ""), forwarded)
        return get_response(request)

    return addressed


def client_address(peer: str, forwarded: str) -> str:
    """The nearest address that is no trusted proxy's. Whatever the header says before it, that client made up."""
    client = peer
    for text in reversed(forwarded.split(",")):
        address = _address(text)
        if address is None or not _is_trusted(client):
            break
        client = str(address)
    return client


def _is_trusted(text: str) -> bool:
    address = _address(text)
    return address is not None and any(address in network for network in settings.ZSL_TRUSTED_PROXIES)


def _address(text: str) -> IPv4Address | IPv6Address | None:
    try:
        address = ip_address(text.strip().partition("%")[0])
    except ValueError:
        return None
    # A socket that takes both versions shows an IPv4 client as ::ffff:a.b.c.d.
    return getattr(address, "ipv4_mapped", None) or address
