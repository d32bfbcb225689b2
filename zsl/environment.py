"""Reads settings from the environment. A value that cannot be meant stops the start, with the setting's name."""

import difflib
import os
import re
from collections.abc import Collection
from ipaddress import IPv4Network, IPv6Network, ip_network
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import environ
from django.core.exceptions import ImproperlyConfigured

YES = ("true", "yes", "on", "1", "y", "ok")
NO = ("false", "no", "off", "0", "n")
# A name, a name with all below it, an IPv6 address in brackets, or any host.
HOST = re.compile(r"\.?[a-z0-9-]+(\.[a-z0-9-]+)*\.?|\[[0-9a-f:.]+\]|\*", re.IGNORECASE)

_known = {"ZSL_HOME"}


def wrong(name: str, value: str, expected: str) -> ImproperlyConfigured:
    """The error for a setting whose value is no secret."""
    return ImproperlyConfigured(f"{name} is {value!r}, not {expected}.")


class Environment(environ.Env):
    """Strict where django-environ guesses. It also notes each name that is asked for."""

    def get_value(self, var: str, *args: Any, **kwargs: Any) -> Any:
        _known.add(var)
        return super().get_value(var, *args, **kwargs)

    def bool(self, var: Any, default: Any = False) -> Any:
        value = self.str(var, "").strip()
        if value and value.lower() not in (*YES, *NO):
            raise wrong(var, value, "true or false")
        return value.lower() in YES if value else default

    def list(self, var: Any, cast: Any = None, default: Any = ()) -> Any:
        parts = [part.strip() for part in self.str(var, "").split(",")]
        return [part for part in parts if part] or [*default]


env = Environment()


def number(name: str, default: int, least: int = 0, most: int = 10**9) -> int:
    """A whole number within its limits."""
    value = env.str(name, "").strip() or str(default)
    if not (value.isdecimal() and len(value) < 20 and least <= int(value) <= most):
        raise wrong(name, value, f"a whole number from {least} to {most}")
    return int(value)


def choice(name: str, default: str, choices: Collection[str]) -> str:
    """One of the choices, typed in any letter case."""
    value = env.str(name, "").strip() or default
    for one in choices:
        if one.lower() == value.lower():
            return one
    raise wrong(name, value, f"one of {', '.join(choices)}")


def language(name: str, codes: Collection[str]) -> str:
    """One of the languages, with or without a region. The first is the default."""
    value = env.str(name, "").strip() or next(iter(codes))
    code = re.split("[-_]", value.lower())[0]
    if code not in codes:
        raise wrong(name, value, " or ".join(codes))
    return code


def zone(name: str) -> str:
    """The name of a time zone."""
    value = env.str(name, "").strip() or "UTC"
    try:
        ZoneInfo(value)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise wrong(name, value, "a zone such as Europe/Warsaw") from None
    return value


def hosts(name: str) -> list[str]:
    """Host names, with commas between."""
    for value in env.list(name):
        if not HOST.fullmatch(value):
            raise wrong(name, value, "host names such as zsl.example.org, with commas between and no scheme or port")
    return env.list(name)


def networks(name: str) -> list[IPv4Network | IPv6Network]:
    """Addresses or whole networks, with commas between."""
    found = []
    for value in env.list(name):
        try:
            found.append(ip_network(value))
        except ValueError:
            raise wrong(name, value, "an address such as 127.0.0.1, or a network such as 172.16.0.0/12") from None
    return found


def folder(name: str, path: Path) -> Path:
    """The folder that a setting names. It need not exist yet, but no file may be in its way."""
    # Unlike `Path.is_file`, this says no where the folder may not be read, which whoever uses it reports.
    if any(map(os.path.isfile, [path, *path.parents])):
        raise wrong(name, str(path), "a folder")
    return path


def redis_url(name: str) -> str:
    """The broker's address, or nothing. It may hold a password, so no error quotes it."""
    value = env.str(name, "").strip()
    try:
        parts = urlsplit(value)
        is_right = parts.scheme in ("redis", "rediss") and parts.port != 0 and re.fullmatch(r"/?\d*", parts.path)
    except ValueError:
        is_right = False
    if value and not is_right:
        raise ImproperlyConfigured(f"{name} must look like redis://host:6379/0.")
    return value


def database(name: str) -> dict[str, Any]:
    """Django's settings for a database's address. It may hold a password, so no error quotes it."""
    try:
        config = env.db_url_config(env.str(name).strip())
    except (ValueError, ImproperlyConfigured):
        config = {}
    if config.get("ENGINE") not in ("django.db.backends.postgresql", "django.db.backends.sqlite3"):
        raise ImproperlyConfigured(f"{name} must look like postgres://user:password@host/database.")
    return config


def misspelt() -> list[str]:
    """A sentence for each variable that nothing reads, and whose name is nearly that of a setting."""
    sentences = []
    for name in sorted(set(os.environ) - _known):
        if name.startswith("ZSL_") and (close := difflib.get_close_matches(name, _known, 1, 0.87)):
            sentences.append(f"{name} is no setting, and is ignored. Do you mean {close[0]}?")
    return sentences
