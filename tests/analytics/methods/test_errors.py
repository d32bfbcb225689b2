from django.utils import translation

from analytics.methods.errors import Note


def test_numbers_in_a_note_take_the_decimal_mark_of_its_language_and_names_keep_their_dots():
    note = Note(
        "%(name)s: %(age).4g, %(share)s%% of %(count)d.", {"name": "R.1", "age": 12.3456, "share": 0.5, "count": 3}
    )

    with translation.override("pl"):
        assert note.worded(translation.gettext) == "R.1: 12,35, 0,5% of 3."
        assert str(note) == "R.1: 12.35, 0.5% of 3."


def test_a_number_in_a_note_is_written_in_full():
    assert str(Note("%(long).4g and %(short).4g", {"long": 123456.0, "short": 1.5e-5})) == "123500 and 0.000015"
