"""Keeps the users who come from the directory as the directory says."""

import logging

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from records.accounts.models import Grant, Role, User
from records.catalogue.names import folded, tidy
from records.errors import Refused
from records.journal.models import Head
from records.ldap.errors import NotAdmitted
from records.ldap.models import DirectoryAccount
from records.ldap.people import Access, Person

logger = logging.getLogger(__name__)
Suspension = DirectoryAccount.Suspension
GIVEN_BY_DIRECTORY = ("full_name", "role", "units")
FOLLOWED = ("username", "full_name", "role", "needs_grant", "is_active", "password")


def is_from_directory(user: User) -> bool:
    """Whether the directory, and not this site, keeps the user's password, role and units."""
    return hasattr(user, "directory_account")


def admit(person: Person, access: Access | None) -> User:
    """The user of someone who has proved who they are, made if they are new. Raises `NotAdmitted`."""
    account = DirectoryAccount.objects.filter(entry_id=person.entry_id).first()
    if access is None:
        if account:
            suspend(account, Suspension.REMOVED)
        raise NotAdmitted(_("Your password is right, but you are in no group that gives access to ZSŁ."))
    user = follow(account or _new_account(person, access), person, access)
    if not user.is_active:
        raise NotAdmitted(_("An administrator has switched your account off."))
    return user


def follow(account: DirectoryAccount, person: Person, access: Access) -> User:
    """Give the user their present name, role and units. It writes only what has changed."""
    user = User.objects.get(pk=account.user_id)
    if account.suspension or _is_behind(user, person, access):
        with transaction.atomic():
            user = User.objects.select_for_update().get(pk=account.user_id)
            account.refresh_from_db()
            _update(user, person, access, is_back=bool(account.suspension))
            account.suspension, account.checked_at = "", timezone.now()
            account.save()
    return user


@transaction.atomic
def suspend(account: DirectoryAccount, reason: str) -> None:
    """Switch the user off, which stops their sessions and tokens. Those of a removed user never work again."""
    user = User.objects.select_for_update().get(pk=account.user_id)
    account.refresh_from_db()
    is_removed = reason == Suspension.REMOVED
    if is_removed:
        for token in user.tokens.filter(revoked_at=None):
            token.revoke()
    if user.is_active or (is_removed and account.suspension == Suspension.UNCHECKED):
        logger.warning("Switching %s off: %s", user.username, reason)
        account.suspension, user.is_active = reason, False
        # Sessions are tied to this value, and each one that is set is new.
        user.set_unusable_password()
        user.save(update_fields=["is_active", "password"])
        account.save(update_fields=["suspension"])


@transaction.atomic
def link(user: User, person: Person, access: Access) -> None:
    """Hand a local user over to the directory, with their history, grants and tokens."""
    if is_from_directory(user) or DirectoryAccount.objects.filter(entry_id=person.entry_id).exists():
        raise Refused(f"{person.name} already signs in through the directory.")
    others = User.objects.filter(role=Role.ADMINISTRATOR, is_active=True, directory_account=None).exclude(pk=user.pk)
    if user.is_administrator and not others.exclude(password__startswith="!").exists():
        raise Refused("That is the last local administrator, who must be able to sign in when the directory is down.")
    DirectoryAccount.objects.create(user=user, entry_id=person.entry_id, checked_at=timezone.now())
    _update(user, person, access, is_back=False)


@transaction.atomic
def unlink(user: User) -> None:
    """Make a user local. They have no password until one is set."""
    DirectoryAccount.objects.filter(user=user).delete()
    user.set_unusable_password()
    user.save(update_fields=["password"])


@transaction.atomic
def _new_account(person: Person, access: Access) -> DirectoryAccount:
    # Two first sign-ins may come at once.
    Head.lock()
    if account := DirectoryAccount.objects.filter(entry_id=person.entry_id).first():
        return account
    if not _is_free(person.name, None):
        logger.warning("%s cannot sign in: the name is taken or is not allowed here", person.dn)
        raise NotAdmitted(_("Your name cannot be used here, or belongs to another account. Ask an administrator."))
    user = User(username=person.name, full_name=_full_name(person), role=access.role)
    user.set_unusable_password()
    user.save()
    user.units.set(access.units)
    return DirectoryAccount.objects.create(user=user, entry_id=person.entry_id, checked_at=timezone.now())


def _is_behind(user: User, person: Person, access: Access) -> bool:
    if (user.full_name, user.role, set(user.units.all())) != (_full_name(person), access.role, access.units):
        return True
    return user.has_usable_password() or (user.username != person.name and _is_free(person.name, user))


def _update(user: User, person: Person, access: Access, *, is_back: bool) -> None:
    if _is_free(person.name, user):
        user.username = person.name
    if access.role == Role.TECHNICIAN and user.role == Role.ANALYST and Grant.objects.exists():
        # As for a new technician: nobody here has decided that they may sign.
        user.needs_grant = True
    user.full_name, user.role = _full_name(person), access.role
    user.is_active = user.is_active or is_back
    if user.has_usable_password():
        user.set_unusable_password()
    user.save(update_fields=FOLLOWED)
    user.units.set(access.units)


def _is_free(name: str, user: User | None) -> bool:
    """Whether it is a valid username that nobody else has, in any letter case."""
    try:
        User._meta.get_field("username").clean(name, None)
    except ValidationError:
        return False
    others = User.objects.exclude(pk=user.pk) if user else User.objects.all()
    return folded(name) not in map(folded, others.values_list("username", flat=True))


def _full_name(person: Person) -> str:
    return "".join(filter(str.isprintable, tidy(person.full_name)))[:150]
