"""Tells a newer release of ZSŁ from a newer release of a package that has tables of its own."""

from collections.abc import Iterable
from importlib import metadata

from django.apps import apps
from django.db.migrations.loader import MigrationLoader

from records.errors import Refused

Migration = tuple[str, str]
# By the module that an app is in.
PACKAGES = {"axes": "django-axes", "django": "Django", "django_otp": "django-otp"}
# Its tables hold only lockouts and a log of sign-ins, and no other table refers to them.
DISPENSABLE = "axes"


def package_of(migration: Migration) -> str | None:
    """The package that a migration is from, or None if it is ZSŁ's."""
    try:
        module = apps.get_app_config(migration[0]).name
    except LookupError:
        return None
    return PACKAGES.get(module.partition(".")[0])


def newer_package(subject: str, migration: Migration) -> Refused:
    """The refusal of a backup or a database that has a package's migration which is not installed here."""
    package = str(package_of(migration))
    return Refused(
        f"{subject} was written with a newer {package} than the {metadata.version(package)} installed here, "
        f"which lacks migration {'.'.join(migration)}. Upgrade {package}."
    )


def check_database(loader: MigrationLoader, applied: Iterable[Migration], advice: str) -> None:
    """Refuse a database that is ahead of what is installed. `advice` is given where ZSŁ itself is behind."""
    unknown = [key for key in applied if key[0] in loader.migrated_apps and key not in loader.disk_migrations]
    if not all(map(package_of, unknown)):
        raise Refused(f"This database was written by a newer version of ZSŁ. {advice}")
    if unknown:
        raise newer_package("This database", unknown[0])
