from typing import Any

from axes.utils import reset
from django import forms
from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.forms import AdminUserCreationForm, UserChangeForm
from django.contrib.auth.models import Group
from django.db.models import ManyToManyField, QuerySet
from django.forms import CheckboxSelectMultiple
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_otp.plugins.otp_totp import admin as otp_admin
from simple_history.admin import SimpleHistoryAdmin

from records.accounts.models import Role, Token, User
from records.signin.second_step import forget_authenticator
from records.web.admin import ReadOnlyAdmin

admin.site.unregister(Group)
# Its page would show administrators the key of every authenticator.
admin.site.unregister(otp_admin.TOTPDevice)


class NewUserForm(AdminUserCreationForm):
    class Meta:
        model = User
        fields = ["username"]


class UserForm(UserChangeForm):
    class Meta:
        model = User
        fields = ["username"]

    def clean(self) -> dict[str, Any]:
        stays = self.cleaned_data.get("is_active") and self.cleaned_data.get("role") == Role.ADMINISTRATOR
        others = User.objects.filter(role=Role.ADMINISTRATOR, is_active=True).exclude(pk=self.instance.pk)
        if not stays and not others.exists():
            raise forms.ValidationError(gettext("The site needs at least one active administrator."))
        return super().clean() or {}


@admin.register(User)
class UserAdmin(SimpleHistoryAdmin, auth_admin.UserAdmin):
    form, add_form = UserForm, NewUserForm
    fieldsets = [(None, {"fields": ["username", "full_name", "password", "role", "units", "is_active"]})]
    add_fieldsets = [(None, {"fields": ["username", "full_name", "role", "units", "password1", "password2"]})]
    list_display = ["username", "full_name", "role", "is_active", "last_login"]
    list_filter = ["role", "units", "is_active"]
    search_fields = ["username", "full_name"]
    filter_horizontal = ()
    formfield_overrides = {ManyToManyField: {"widget": CheckboxSelectMultiple}}
    actions = ["unlock", "reset_second_step"]

    @admin.action(description=_("Unlock after wrong passwords"))
    def unlock(self, request: HttpRequest, queryset: QuerySet[User]) -> None:
        for user in queryset:
            reset(username=user.username)
            self.log_change(request, user, "Unlocked.")

    @admin.action(description=_("Reset two-step sign-in"))
    def reset_second_step(self, request: HttpRequest, queryset: QuerySet[User]) -> None:
        for user in queryset:
            forget_authenticator(user)
            self.log_change(request, user, "Two-step sign-in reset.")

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        # The audit trail names its users: they are switched off, never deleted.
        return False


@admin.register(Token)
class TokenAdmin(ReadOnlyAdmin):
    list_display = readonly_fields = (
        "prefix",
        "user",
        "label",
        "created_at",
        "last_used_at",
        "expires_at",
        "revoked_at",
    )
    list_filter = ["user"]
    actions = ["revoke"]

    @admin.action(description=_("Revoke the selected tokens"))
    def revoke(self, request: HttpRequest, queryset: QuerySet[Token]) -> None:
        queryset.filter(revoked_at=None).update(revoked_at=timezone.now())
