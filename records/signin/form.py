from typing import Any

from django.conf import settings
from django.contrib.auth.forms import AuthenticationForm
from django.core.exceptions import ValidationError

from records.accounts.models import User
from records.errors import Refused


class SignInForm(AuthenticationForm):
    """Django's form, which also shows why the directory could not let someone in."""

    def clean_username(self) -> str:
        # The directory ignores letter case, so wrong passwords must count against one spelling.
        name = self.cleaned_data["username"]
        is_as_typed = not settings.ZSL_LDAP or User.objects.filter(username=name, directory_account=None).exists()
        return name if is_as_typed else name.lower()

    def clean(self) -> dict[str, Any]:
        try:
            return super().clean()
        except Refused as refusal:
            raise ValidationError(str(refusal), refusal.code) from None
