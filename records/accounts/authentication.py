from contextlib import suppress
from datetime import timedelta
from typing import Any

from django.db import OperationalError, connection
from django.utils import timezone
from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from records.accounts.models import Token, User


class BearerAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        scheme, _space, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        token = Token.objects.select_related("user").filter(digest=Token.hash(secret.strip())).first()
        if not token or not token.is_valid or not token.user.is_active:
            raise AuthenticationFailed(_("The token is unknown, expired or revoked."))
        _note_use(token)
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


def _note_use(token: Token) -> None:
    now = timezone.now()
    if token.last_used_at and now - token.last_used_at < timedelta(hours=1):
        return
    if connection.vendor != "sqlite":
        Token.objects.filter(pk=token.pk).update(last_used_at=now)
        return
    # SQLite has one writer, and a read should not queue behind an import for the sake of this note.
    with connection.cursor() as cursor:
        patience = cursor.execute("PRAGMA busy_timeout").fetchone()[0]
        cursor.execute("PRAGMA busy_timeout = 50")
        with suppress(OperationalError):
            Token.objects.filter(pk=token.pk).update(last_used_at=now)
        cursor.execute(f"PRAGMA busy_timeout = {patience}")


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
