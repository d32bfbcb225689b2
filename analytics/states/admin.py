from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Max
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analytics.states.models import DEFAULT, State, StateModel
from records.common.files.tables import Cell
from records.common.web.admin import PageAdmin, Rows
from records.timelines.activities import Activity

MAX_STATES = 12


class CodesField(forms.CharField):
    """A list of state codes, typed on one line."""

    def prepare_value(self, value: Any) -> object:
        return " ".join(value) if isinstance(value, list) else value

    def to_python(self, value: Any) -> Any:
        return (super().to_python(value) or "").replace(",", " ").split()


class StateForm(forms.ModelForm):
    """Edits one state."""

    activities = forms.MultipleChoiceField(
        label=_("activities"),
        choices=[(a.slug, a.label) for a in Activity],
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )
    allowed_next = CodesField(label=_("allowed next"), required=False, help_text=_("Codes, such as: S4 S5"))

    class Meta:
        model = State
        fields = ["code", "title", "title_pl", "is_up", "is_bridge", "activities", "allowed_next"]


class StateSet(forms.BaseInlineFormSet):
    """Checks a model's states together."""

    def clean(self) -> None:
        super().clean()
        if any(self.errors):
            return
        states = [form.cleaned_data for form in self.forms if form.cleaned_data and not form.cleaned_data.get("DELETE")]
        codes, faults = {state["code"] for state in states}, []
        for activity in Activity:
            if sum(activity.slug in state["activities"] for state in states) != 1:
                faults.append(
                    gettext("“%(activity)s” must belong to exactly one state.") % {"activity": activity.label}
                )
        for code in sorted({code for state in states for code in state["allowed_next"]} - codes):
            faults.append(gettext("%(state)s is not one of the states.") % {"state": code})
        if sum(state["is_bridge"] for state in states) > 1:
            faults.append(gettext("Only one state can be the bridge."))
        if len({state["is_up"] for state in states}) < 2:
            faults.append(gettext("At least one state must be up, and one down."))
        if faults:
            raise forms.ValidationError(faults)


def _template(request: HttpRequest) -> StateModel | None:
    """The version that a new one starts from."""
    return StateModel.find(request.GET.get("copy", DEFAULT)) if request.method == "GET" else None


class StateInline(Rows):
    """The rows of states in a model's form."""

    add_label = _("Add a state")
    model = State
    form = StateForm
    formset = StateSet
    max_num = MAX_STATES

    def get_extra(self, request: HttpRequest, obj: StateModel | None = None, **kwargs: Any) -> int:
        template = None if obj else _template(request)
        return template.states.count() if template else 0


@admin.register(StateModel)
class StateModelAdmin(PageAdmin):
    """Adds state models and new versions of them. A saved version never changes."""

    section = "analysis"
    add_label = _("Add a state model")
    subtitle = _("The states into which readiness sorts the time of each device. A saved version never changes.")
    list_display = ["__str__", "local_title", "created_at", "author", "next_version"]
    fields = ["name", "title", "title_pl"]
    inlines = [StateInline]

    def has_change_permission(self, request: HttpRequest, obj: StateModel | None = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: StateModel | None = None) -> bool:
        return False

    @admin.display(description=_("title"))
    def local_title(self, model: StateModel) -> str:
        return model.local_title

    @admin.display(description=_("next version"))
    def next_version(self, model: StateModel) -> Cell:
        url = reverse(
            "admin:analytics_statemodel_add",
            query={"copy": str(model), "name": model.name, "title": model.title, "title_pl": model.title_pl},
        )
        return Cell(gettext("Make a new version"), url)

    def get_formset_kwargs(self, request: HttpRequest, obj: Any, inline: Any, prefix: str) -> dict[str, Any]:
        kwargs = super().get_formset_kwargs(request, obj, inline, prefix)
        if not obj.pk and (template := _template(request)):
            kwargs["initial"] = list(template.states.values(*StateForm.Meta.fields))
        return kwargs

    def save_model(self, request: HttpRequest, obj: StateModel, form: forms.ModelForm, change: bool) -> None:
        obj.version = StateModel.objects.filter(name=obj.name).aggregate(last=Max("version", default=0))["last"] + 1
        obj.author_id = request.user.pk
        obj.save()
