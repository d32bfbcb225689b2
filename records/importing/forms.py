from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext_lazy

from records.accounts.models import User
from records.errors import Refused
from records.importing import limits
from records.importing.lists.layouts import CONTENTS
from records.importing.mapping import Mapping
from records.importing.models import SavedMapping
from records.journal.write import MAX_REASON


def _parsed(raw: bytes | str) -> Mapping:
    try:
        return Mapping.from_json(raw)
    except Refused as refusal:
        raise forms.ValidationError(str(refusal).splitlines()) from None


class UploadForm(forms.Form):
    file = forms.FileField(label=pgettext_lazy("import", "File"))
    holds = forms.ChoiceField(
        label=pgettext_lazy("import", "It holds"),
        choices=[("", pgettext_lazy("list", "events")), *CONTENTS.items()],
        required=False,
    )
    mapping = forms.ModelChoiceField(
        SavedMapping.objects.none(),
        label=gettext_lazy("Saved mapping"),
        required=False,
        empty_label=gettext_lazy("none: recognise the headings"),
    )

    def __init__(self, user: User, *args: Any) -> None:
        super().__init__(*args)
        # A list that anyone else sends is refused, and not taken for events.
        if not user.is_administrator and not self.data.get("holds"):
            del self.fields["holds"]
        self.fields["mapping"].queryset = SavedMapping.objects.for_user(user)  # type: ignore[attr-defined]
        text = _("CSV, TSV, XLSX, XLS or ODS, up to %(limit)s MiB. Nothing is stored until you confirm the preview.")
        self.fields["file"].help_text = text % {"limit": limits.UPLOAD_BYTES // limits.MIB}

    def clean_mapping(self) -> Mapping:
        saved = self.cleaned_data["mapping"]
        mapping = _parsed(saved.content) if saved else Mapping()
        return mapping.changed(holds=self.cleaned_data.get("holds") or mapping.holds)


class MappingTextForm(forms.Form):
    mapping = forms.CharField(
        label=gettext_lazy("Mapping as JSON"),
        widget=forms.Textarea(attrs={"rows": 24, "class": "font-monospace", "spellcheck": "false"}),
    )

    def clean_mapping(self) -> Mapping:
        return _parsed(self.cleaned_data["mapping"])


class NameForm(forms.Form):
    name = forms.CharField(
        label=gettext_lazy("Name of the mapping"),
        max_length=100,
        help_text=gettext_lazy("A mapping of yours with the same name is replaced."),
    )


class MappingFileForm(NameForm):
    file = forms.FileField(label=gettext_lazy("Mapping as JSON"))

    def clean_file(self) -> Mapping:
        return _parsed(self.cleaned_data["file"].read(limits.MAPPING_BYTES + 1))


class VoidForm(forms.Form):
    reason = forms.CharField(label=gettext_lazy("reason"), max_length=MAX_REASON)
