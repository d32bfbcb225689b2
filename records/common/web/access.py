"""Who is asking, and whether their role allows it. Rows are narrowed by each model's `for_user`."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request

from records.accounts.models import User

View = TypeVar("View", bound=Callable[..., Any])


def actor(request: HttpRequest | Request) -> User:
    """The signed-in user. Middleware and the API's permissions have turned everyone else away."""
    return cast(User, request.user)


def requires(right: str) -> Callable[[View], View]:
    """Limit a page to users with a right of `User`, such as "may_record"."""

    def guard(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
            if not getattr(actor(request), right):
                raise PermissionDenied
            return view(request, *args, **kwargs)

        return cast(View, guarded)

    return guard


def writing_requires(right: str) -> type[BasePermission]:
    """An API permission: anyone signed in reads, and users with a right of `User` write."""

    class Permission(BasePermission):
        def has_permission(self, request: Request, view: Any) -> bool:
            return request.user.is_authenticated and (request.method in SAFE_METHODS or getattr(request.user, right))

    return Permission


class Administrators(BasePermission):
    def has_permission(self, request: Request, view: Any) -> bool:
        return getattr(request.user, "is_administrator", False)
