import pytest
from django.utils import translation
from hypothesis import given
from hypothesis import strategies as st

from records.common.files.cells import defused, restored
from records.common.files.formats import formatted


@pytest.mark.parametrize(
    ("value", "style", "english", "polish"),
    [
        (12345.67, "hours", "12,345.7", "12\xa0345,7"),
        (0.99999, "percent", "99.9990%", "99,9990%"),
        (1, "percent", "100.00%", "100,00%"),
        (0.00098765, "rate", "0.000988", "0,000988"),
        (3.04e-8, "rate", "0.0000000304", "0,0000000304"),
        (3.04e-18, "rate", "< 0.000000001", "< 0,000000001"),
        (1e-5, "exact", "0.00001", "0,00001"),
        (None, "count", "—", "—"),
    ],
)
def test_values_are_written_in_each_language(value, style, english, polish):
    assert formatted(value, style) == english
    with translation.override("pl"):
        assert formatted(value, style) == polish


@given(st.text("'=+-@a1 ", max_size=5))
def test_text_never_starts_a_formula_and_reads_back_unchanged(text):
    assert not defused(text).startswith(("=", "+", "-", "@"))
    assert restored(defused(text)) == text
