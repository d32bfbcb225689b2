"""Django's admin checks, saves and deletes. These classes and `templates/admin/` draw it like every other page."""

import re
from typing import Any
from urllib.parse import urlencode, urlsplit

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.utils import flatten_fieldsets
from django.contrib.admin.widgets import RelatedFieldWidgetWrapper
from django.db import models
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.functional import Promise
from django.utils.html import format_html
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from simple_history.admin import SimpleHistoryAdmin

from records.common.files.tables import Cell, Table, bare
from records.common.web import admin_tables
from records.common.web.forms import DayField
from records.common.web.lists import Listing, list_page

SECTIONS = {
    "access": gettext_lazy("Users and access"),
    "catalogue": gettext_lazy("Catalogue"),
    "planning": gettext_lazy("Planning"),
    "analysis": gettext_lazy("Analysis"),
    "journal": gettext_lazy("The journal's tables, read-only"),
}


class PlainFields:
    """The site's own widgets, with no pop-up windows."""

    # The words on the button that adds one. Polish declines the noun, so they cannot be put together.
    add_label: str | Promise = ""
    # Choices of which one must be made, though each is optional by itself.
    alternatives: tuple[str, ...] = ()

    def formfield_for_dbfield(self, db_field: models.Field, request: HttpRequest, **kwargs: Any) -> Any:
        if type(db_field) is models.DateField:
            return db_field.formfield(form_class=DayField)
        if isinstance(db_field, models.ManyToManyField):
            kwargs["widget"] = forms.CheckboxSelectMultiple
        field = super().formfield_for_dbfield(db_field, request, **kwargs)  # type: ignore[misc]
        if field and isinstance(field.widget, RelatedFieldWidgetWrapper):
            field.widget = field.widget.widget
            if field.widget.allow_multiple_selected or field.required or db_field.name in self.alternatives:
                _offer_the_first(field)
        if hasattr(field, "choices"):
            _dash_for_nothing(field)
        return field


def _dash_for_nothing(field: Any) -> None:
    if isinstance(field, forms.ModelChoiceField):
        field.empty_label = field.empty_label and "—"
    else:
        field.choices = [(key, label if key else "—") for key, label in field.choices]


def _offer_the_first(field: Any) -> None:
    """On a new site there may be nothing to choose from yet."""
    page = admin.site._registry.get(field.queryset.model)
    if isinstance(page, PageAdmin) and not field.queryset.exists():
        link = format_html('<a href="{}">{}</a>', page.url("add"), page.add_label)
        field.help_text = format_html("{} {}", _("There are none yet."), link)


class Rows(PlainFields, admin.TabularInline):
    """Rows that are edited on their owner's form."""


class PageAdmin(PlainFields, admin.ModelAdmin):
    # A key of SECTIONS, and a sentence on what these rows are for.
    section = "catalogue"
    subtitle: str | Promise = ""

    def url(self, page: str, *args: Any) -> str:
        return reverse(f"admin:{self.opts.app_label}_{self.opts.model_name}_{page}", args=args)

    def get_actions(self, request: HttpRequest) -> dict[str, Any]:
        """Each is a button on a row's own page. Nothing is deleted in bulk."""
        return {name: action for name, action in super().get_actions(request).items() if name != "delete_selected"}

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        items = self.get_queryset(request)
        if request.method == "POST":
            return self.response_action(request, items) or redirect(self.url("changelist"))
        form = admin_tables.Filters(self, request.GET)
        if form.is_valid():
            items = self.get_search_results(request, items.filter(*form.lookups()), form.cleaned_data.get("q", ""))[0]
        if isinstance(self.list_select_related, list):
            items = items.select_related(*self.list_select_related)
        names = [str(name) for name in self.list_display]

        def row(one: models.Model) -> list[Any]:
            first, *rest = (admin_tables.value(self, one, name) for name in names)
            return [Cell(bare(first), self.url("change", one.pk)), *rest]

        listing = Listing(
            capfirst(str(self.opts.verbose_name_plural)),
            [admin_tables.column(self, name) for name in names],
            items if form.is_valid() else items.none(),
            lambda page: map(row, page),
            {name: [name] for name in names if admin_tables.field_at(self, name)},
        )
        add_url = self.has_add_permission(request) and self.url("add")
        return list_page(request, listing, "admin/list.html", form=form.fields and form, admin=self, add_url=add_url)

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        row = kwargs.get("obj")
        context |= {"admin": self, "next": way_back(request), "title": str(row or self.add_label)}
        if row:
            context["buttons"] = [(name, label) for _run, name, label in self.get_actions(request).values()]
        if row and not self.has_change_permission(request, row):
            names = flatten_fieldsets(self.get_fieldsets(request, row))
            context["facts"] = [(admin_tables.column(self, n), admin_tables.value(self, row, n)) for n in names]
            context["tables"] = [_table(inline) for inline in context["inline_admin_formsets"]]
        return super().render_change_form(request, context, *args, **kwargs)

    def response_add(self, request: HttpRequest, obj: Any, post_url_continue: Any = None) -> HttpResponse:
        messages.success(request, _("Added: %(name)s.") % {"name": obj})
        if "_addanother" in request.POST:
            back = way_back(request)
            return redirect(self.url("add") + (f"?{urlencode({'next': back})}" if back else ""))
        return redirect(way_back(request) or self.url("changelist"))

    def response_change(self, request: HttpRequest, obj: Any) -> HttpResponse:
        messages.success(request, _("Changed: %(name)s.") % {"name": obj})
        return redirect(way_back(request) or self.url("changelist"))

    def response_delete(self, request: HttpRequest, obj_display: str, obj_id: Any) -> HttpResponse:
        messages.success(request, _("Deleted: %(name)s.") % {"name": obj_display})
        return redirect(self.url("changelist"))


def way_back(request: HttpRequest) -> str:
    """The page that led to this form, unless that was a page of the administration itself."""
    target = request.POST.get("next") or request.GET.get("next") or request.headers.get("Referer", "")
    if not url_has_allowed_host_and_scheme(target, request.get_host()):
        return ""
    parts = urlsplit(target)
    # Signing in can come between the link and the form.
    if not re.match(r"/(?![/\\])", parts.path) or parts.path.startswith((reverse("admin:index"), reverse("sign-in"))):
        return ""
    return parts._replace(scheme="", netloc="").geturl()


def _table(inline: Any) -> Table:
    names = flatten_fieldsets(inline.fieldsets)
    rows = [[admin_tables.value(inline.opts, row, name) for name in names] for row in inline.formset.get_queryset()]
    return Table(capfirst(inline.opts.verbose_name_plural), [admin_tables.column(inline.opts, n) for n in names], rows)


class AuditedAdmin(PageAdmin, SimpleHistoryAdmin):
    """For a model that keeps its history, which the audit trail shows."""

    is_audited = True

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        return redirect(reverse("audit-changes", query={"model": self.opts.label_lower, "row": object_id}))

    def history_form_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        return self.history_view(request, object_id)


class ReadOnlyAdmin(PageAdmin):
    section = "journal"

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False
