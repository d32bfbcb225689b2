from datetime import UTC, date, datetime

import pytest
from django.utils import translation

from records.common.web import typed
from records.common.web.forms import CodeField, MomentField
from records.journal.models import Event
from records.journal.wording import CODES
from tests.support.story import event, tell

POLISH = {"Accept-Language": "pl"}


@pytest.mark.parametrize("language", ["en", "pl"])
def test_a_fixed_code_reads_back_from_its_words(language):
    with translation.override(language):
        for kind, codes in CODES.items():
            field = CodeField(kind)
            for code in [*codes, "RX-7"]:
                assert field.clean(field.prepare_value(code)) == field.clean(code) == code


def test_a_sites_own_code_is_kept_though_it_reads_like_a_label():
    with translation.override("pl"):
        assert CodeField("remove").clean("Uszkodzenie") == "failed"
        assert CodeField("remove", initial="uszkodzenie").clean("uszkodzenie") == "uszkodzenie"


def test_pages_word_a_code_and_files_keep_it(pages, administrator):
    tell(event("receive", "SK-1 9", "2020-01-01", unit="Unit 1"))
    client, words = pages(administrator), "nie stwierdzono uszkodzenia"
    typed_in = {"device": "SK-1 9", "start": "02.01.2020", "end": "03.01.2020", "code": words, "unit": "Unit 1"}
    assert client.post("/record/repair/", typed_in, headers=POLISH).status_code == 302
    repair = Event.objects.get(kind="repair")
    assert repair.code == "no-fault"
    for url in "/events/", f"/events/{repair.pk}/", f"/events/{repair.pk}/correct/", repair.device.get_absolute_url():
        page = client.get(url, headers=POLISH).text
        assert words in page
        assert "no-fault" not in page
    assert b"no-fault" in client.get("/events/?format=csv", headers=POLISH).getvalue()


def test_fields_are_filled_in_with_dates_as_pages_write_them():
    at = datetime(2024, 3, 4, 14, 5, tzinfo=UTC)
    with translation.override("pl"):
        assert typed.typed_text(at) == MomentField().prepare_value(at) == "04.03.2024 14:05"
        for when in at, at.replace(second=9), date(2024, 3, 4):
            assert typed.read_when(typed.typed_text(when), at) == when
        assert MomentField().clean(at) == at
