from django import forms
from django.utils.translation import gettext_lazy as _

from records.logcards.forms import WordsField


class SearchForm(forms.Form):
    """Takes the words to search for."""

    q = WordsField(label=_("Search"))
