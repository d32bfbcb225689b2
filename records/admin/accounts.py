from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.forms import SetPasswordForm, UserCreationForm
from django.contrib.auth.models import Group
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext, pgettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _
from django_otp.plugins.otp_totp import admin as otp_admin

from records.accounts.models import Grant, Role, Token, User
from records.common.files.tables import Cell
from records.common.web.admin import AuditedAdmin, ReadOnlyAdmin
from records.ldap.accounts import GIVEN_BY_DIRECTORY, is_from_directory
from records.signin import lockout
from records.signin.second_step import forget_authenticator

admin.site.unregister(Group)
# Its page would show administrators the key of every authenticator.
admin.site.unregister(otp_admin.TOTPDevice)


class NewUserForm(UserCreationForm):
    class Meta:
        model = User
        fields = ["username"]


class UserForm(forms.ModelForm):
    class Meta:
        model = User
        fields = ["username"]


class NewPasswordForm(SetPasswordForm):
    def clean(self) -> dict[str, Any]:
        # Django's view reads this, for an option to switch passwords off that is not offered here.
        return (super().clean() or {}) | {"set_usable_password": True}


@admin.register(User)
class UserAdmin(AuditedAdmin, auth_admin.UserAdmin):
    section, add_label = "access", _("Add a user")
    subtitle = _("Give each person an account of their own. Its role and units decide what they see and record.")
    add_form_template = "admin/change_form.html"
    change_password_form = NewPasswordForm
    form, add_form = UserForm, NewUserForm
    fieldsets = [(None, {"fields": ["username", "full_name", "role", "units", "is_active", "needs_grant"]})]
    add_fieldsets = [(None, {"fields": ["username", "full_name", "role", "units", "password1", "password2"]})]
    list_display = ["username", "full_name", "role", "unit_names", "is_active", "last_login"]
    list_filter = ["role", "units", "is_active"]
    search_fields = ["username", "full_name"]
    filter_horizontal = ()
    actions = ["unlock", "reset_second_step"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        return User.objects.prefetch_related("units")

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        fieldsets = super().get_fieldsets(request, obj)
        if obj and is_from_directory(obj):
            return [(None, {"fields": [name for name in fieldsets[0][1]["fields"] if name not in GIVEN_BY_DIRECTORY]})]
        return fieldsets

    @admin.display(description=_("units"))
    def unit_names(self, user: User) -> Cell | str:
        if user.lacks_a_unit:
            return Cell(gettext("none: sees nothing"), tone="warning")
        names = ", ".join(unit.name for unit in user.units.all())
        return names if names and user.role != Role.ADMINISTRATOR else gettext("the whole fleet")

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        if form.instance.lacks_a_unit:
            warning = gettext("%(name)s is a technician with no unit, and will see nothing until you tick one.")
            messages.warning(request, warning % {"name": form.instance})
        if form.instance.needs_grant and form.instance.may_record and not form.instance.grants.exists():
            warning = gettext("%(name)s cannot sign, defer or release until you add a grant.")
            messages.warning(request, warning % {"name": form.instance})

    @admin.action(description=_("Unlock after wrong passwords"))
    def unlock(self, request: HttpRequest, queryset: QuerySet[User]) -> None:
        for user in queryset:
            lockout.unlock(user)
            messages.success(request, gettext("%(name)s can try their password again.") % {"name": user})

    @admin.action(description=_("Reset two-step sign-in"))
    def reset_second_step(self, request: HttpRequest, queryset: QuerySet[User]) -> None:
        for user in queryset:
            forget_authenticator(user)
            messages.success(request, gettext("The authenticator of %(name)s is forgotten.") % {"name": user})

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        # The audit trail names its users: they are switched off, never deleted.
        return False


@admin.register(Grant)
class GrantAdmin(AuditedAdmin):
    section, add_label = "access", _("Add a grant")
    subtitle = _("Who may sign, defer and release, by aircraft type. From their first grant, a user may do no more.")
    fields = ["user", "aircraft_type", "may_sign", "may_defer", "may_release", "valid_until", "reference"]
    list_display = ["user", "covers", "may_sign", "may_defer", "may_release", "valid_until", "standing", "reference"]
    list_select_related = ["user", "aircraft_type"]
    list_filter = ["user", "aircraft_type"]

    @admin.display(description=_("aircraft type"))
    def covers(self, grant: Grant) -> str:
        return str(grant.aircraft_type or gettext("every aircraft type"))

    @admin.display(description=pgettext_lazy("grant", "state"))
    def standing(self, grant: Grant) -> Cell | str:
        if grant.has_expired:
            return Cell(pgettext("grant", "expired"), tone="warning")
        if not grant.user.needs_grant:
            return Cell(gettext("not applied: this user needs no grant"), tone="warning")
        return pgettext("grant", "valid")


@admin.register(Token)
class TokenAdmin(ReadOnlyAdmin):
    section = "access"
    subtitle = _("Programs sign in with these. Each user makes their own on their account page.")
    list_select_related = ["user"]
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

    @admin.action(description=_("Revoke the token"))
    def revoke(self, request: HttpRequest, queryset: QuerySet[Token]) -> None:
        for token in queryset:
            token.revoke()
        messages.success(request, gettext("The token no longer works."))
