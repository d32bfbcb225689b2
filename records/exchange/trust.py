"""Decides from its signature who sent a file, and whether this site takes files from them."""

from django.conf import settings

from records.catalogue.names import folded
from records.common.messages import Message
from records.errors import Refused
from records.exchange import archive, layout, signing
from records.exchange.models import Parcel, TrustedSite


class Untrusted(Refused):
    """The file's signature is wrong, or is not one that this site accepts."""

    code = "untrusted"


def check_sender(exchange_file: Parcel, manifest: layout.Manifest, signature: archive.Signature | None) -> None:
    """Raise `Untrusted`, or let the file in. Either way, note on `exchange_file` what its signature proves."""
    exchange_file.signed_with, exchange_file.is_trusted = "", False
    key = signature.key if signature else None
    if key != manifest.signed_with or (signature and not signing.is_genuine(signature)):
        message = Message(
            "wrong_signature",
            "The file was altered or packed again after it was signed. Ask its sender for a new copy.",
        )
        raise Untrusted(message)
    if key:
        exchange_file.signed_with = key
        _check_key(exchange_file, key)
    elif settings.ZSL_EXCHANGE_TRUSTED_ONLY:
        message = Message("unsigned_file", "The file is not signed, and this site takes files only from trusted sites.")
        raise Untrusted(message)


def _check_key(exchange_file: Parcel, key: str) -> None:
    if site := TrustedSite.objects.filter(key=key).first():
        # Whatever the file calls its sender, so that one trusted site cannot pass for another.
        exchange_file.site = site.name
        if not site.is_trusted:
            message = Message(
                "key_withdrawn", "The file is signed with a key of %(name)s that is no longer trusted.", name=site.name
            )
            raise Untrusted(message)
        exchange_file.is_trusted = True
        return
    names = TrustedSite.objects.values_list("name", flat=True)
    if folded(exchange_file.site) in map(folded, names):
        message = Message(
            "key_of_another",
            "The file says that it is from %(name)s, but is not signed with that site's key. "
            "If the site has a new key, confirm it with them and add it to the trusted sites.",
            name=exchange_file.site,
        )
        raise Untrusted(message)
    if settings.ZSL_EXCHANGE_TRUSTED_ONLY:
        message = Message(
            "key_not_trusted",
            "The file is signed with a key that this site does not know. "
            "Confirm the key with the sender, and add it to the trusted sites.",
        )
        raise Untrusted(message)
