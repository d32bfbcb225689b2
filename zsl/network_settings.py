"""Reads the settings of encrypted backups and of the directory. No error quotes a value that may be a secret."""

from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from zsl.environment import choice, env, number, wrong


def backup_recipients(name: str) -> list[str]:
    """Public keys of age, with commas between."""
    if not env.list(name):
        return []
    # Only now, since every command reads the settings.
    from pyrage import RecipientError
    from pyrage.x25519 import Recipient

    for place, key in enumerate(env.list(name), 1):
        try:
            Recipient.from_str(key)
        except RecipientError:
            raise ImproperlyConfigured(
                f"Key {place} of {name} is not a whole age public key, which begins with age1."
            ) from None
    return env.list(name)


def ldap() -> dict[str, Any] | None:
    """The fields of `records.ldap.client.Config`, or None for a site with no directory."""
    config = {
        "urls": env.list("ZSL_LDAP_URL"),
        "kind": choice("ZSL_LDAP_KIND", "openldap", ["openldap", "active-directory"]),
        "base": env.str("ZSL_LDAP_BASE", "").strip(),
        "bind_dn": env.str("ZSL_LDAP_BIND_DN", "").strip(),
        "bind_password": env.str("ZSL_LDAP_BIND_PASSWORD", ""),
        "ca_file": env.str("ZSL_LDAP_CA_FILE", "").strip(),
        "user_filter": env.str("ZSL_LDAP_USER_FILTER", "").strip(),
        "timeout": number("ZSL_LDAP_TIMEOUT", 3, 1, 30),
    }
    if not config["urls"]:
        if config["base"] or config["bind_dn"]:
            raise ImproperlyConfigured("With ZSL_LDAP_BASE or ZSL_LDAP_BIND_DN, set ZSL_LDAP_URL too.")
        return None
    _check_ldap(config)
    return config


def _check_ldap(config: dict[str, Any]) -> None:
    if not all(map(_is_ldap_url, config["urls"])):
        raise ImproperlyConfigured("ZSL_LDAP_URL must look like ldaps://host or ldap://host:389, with commas between.")
    if not find_spec("ldap"):
        raise ImproperlyConfigured("ZSL_LDAP_URL needs an extra that is not installed: pip install 'zsl[ldap]'.")
    from ldap.dn import is_dn

    if not config["base"] or not is_dn(config["base"]):
        raise wrong("ZSL_LDAP_BASE", config["base"], "a distinguished name such as dc=example,dc=org")
    # A server takes a name with no password for an anonymous reader, who may be shown no groups.
    if bool(config["bind_dn"]) != bool(config["bind_password"]):
        raise ImproperlyConfigured("Set both ZSL_LDAP_BIND_DN and ZSL_LDAP_BIND_PASSWORD, or neither.")
    if not _has_certificate(config["ca_file"]):
        raise wrong("ZSL_LDAP_CA_FILE", config["ca_file"], "a readable PEM file of the directory's authority")
    text = config["user_filter"]
    if text and not (text.startswith("(") and text.endswith(")") and text.count("(") == text.count(")")):
        raise wrong("ZSL_LDAP_USER_FILTER", text, "a filter in brackets, such as (employeeType=staff)")


def _is_ldap_url(url: str) -> bool:
    try:
        parts = urlsplit(url)
        has_more = parts.username or parts.path.strip("/") or parts.query or " " in url
        return parts.scheme in ("ldap", "ldaps") and bool(parts.hostname) and parts.port != 0 and not has_more
    except ValueError:
        return False


def _has_certificate(name: str) -> bool:
    try:
        return b"-----BEGIN CERTIFICATE-----" in Path(name).read_bytes()
    except OSError:
        return False
