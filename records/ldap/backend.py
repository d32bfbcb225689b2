import logging
from typing import Any

from django.conf import settings
from django.contrib.auth.backends import ModelBackend
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.views.decorators.debug import sensitive_variables

from records.accounts.models import User
from records.journal.values import UNPRINTABLE
from records.ldap import accounts
from records.ldap.asking import access_of, directory
from records.ldap.errors import Unavailable
from records.ldap.people import all_groups

logger = logging.getLogger(__name__)


class DirectoryBackend(ModelBackend):
    """Checks the password of anyone who is not a local user. It stands before Django's own backend.

    It raises `Unavailable` and `NotAdmitted`, neither of which counts towards a lockout.
    """

    @sensitive_variables("password")
    def authenticate(
        self, request: HttpRequest | None, username: str | None = None, password: str | None = None, **_: Any
    ) -> User | None:
        if not username or password is None:
            return None
        known = User.objects.filter(username=username).select_related("directory_account").first()
        is_local = not accounts.is_from_directory(known) if known else not settings.ZSL_LDAP
        if is_local:
            return None
        try:
            user = _signed_in(username, password)
        except Unavailable as error:
            logger.error("The directory failed. %s", error.cause)
            raise
        if known and not user:
            # Stops here: a password that was set for them on this site must not let them in.
            raise PermissionDenied
        return user


@sensitive_variables("password")
def _signed_in(name: str, password: str) -> User | None:
    if UNPRINTABLE.search(name + password):
        return None
    groups = all_groups()
    with directory() as client:
        person = client.named(name)
        if person is None:
            return None
        access = access_of(client, person, groups)
        if not client.accepts(person, password):
            return None
    return accounts.admit(person, access)
