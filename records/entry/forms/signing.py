"""The signature that a site can require on whatever returns an item to service."""

from django import forms
from django.conf import settings
from django.contrib.auth import authenticate
from django.utils.translation import gettext

from records.entry.forms.base import EntryForm
from records.errors import Refused


class Signed(EntryForm):
    """With `ZSL_SIGN_RELEASES`, the user proves again who they are. A wrong password counts as a failed sign-in."""

    def ask_for_signature(self) -> None:
        """Add the password field, if the site wants one."""
        if settings.ZSL_SIGN_RELEASES:
            self.fields["password"] = forms.CharField(
                label=gettext("Your password"),
                required=False,
                strip=False,
                max_length=1000,
                widget=forms.PasswordInput({"autocomplete": "off"}),
                help_text=gettext("It signs the release to service."),
            )

    def check_signature(self) -> None:
        """Refuse a missing or wrong password. Call it outside a transaction, so that a failure stays counted."""
        if not settings.ZSL_SIGN_RELEASES:
            return
        password = self.cleaned_data["password"]
        if not password:
            self.add_error("password", gettext("This value is required."))
            return
        try:
            signer = authenticate(self.request, username=self.user.username, password=password)
        except Refused as refusal:
            self.add_error("password", str(refusal))
            return
        if signer != self.user:
            self.add_error("password", gettext("That is not your password."))
        else:
            self.note = gettext("Signed with a password")
