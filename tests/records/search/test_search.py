import pytest
from django.db import connection
from django.utils import translation

from records.journal import indexes
from records.journal.models import Event
from records.journal.wording import CODES
from records.journal.write import void
from records.logcards.matching import events_matching
from records.search.finding import SHOWN, search
from tests.support.plans import interval
from tests.support.story import device, event, make_user, tell

pytestmark = pytest.mark.usefixtures("small_fleet")


@pytest.mark.parametrize("typed", ["zrodla", "ŹRÓDŁA", "BLAD lacznosci", "z\u0301ro\u0301dła", "cpp zanik"])
def test_fault_text_is_found_whatever_its_case_and_accents(administrator, typed):
    assert [found.kind for found in search(administrator, typed).events] == ["failure"]


def test_serials_tails_and_references_are_found_and_an_exact_serial_comes_first(administrator):
    tell(
        event("receive", "PSŁ-1 Ż7", "2022-01-01", unit="Depot", reference="PT/2022/(7)"),
        event("receive", "SK-1 0007", "2022-01-01", unit="Depot"),
    )
    assert search(administrator, "psl z7").devices == [device("PSŁ-1 Ż7")]
    assert search(administrator, "007").devices == [device("SK-1 007"), device("SK-1 0007")]
    assert [one.tail for one in search(administrator, "602").aircraft] == ["0602"]
    assert [one.reference for one in search(administrator, "pt/2022/(7").events] == ["PT/2022/(7)"]


def test_a_fixed_code_is_found_by_its_words_in_either_language(administrator):
    tell(
        event("receive", "SK-1 9", "2024-01-01", unit="Depot"),
        event("repair", "SK-1 9", "2024-01-02", "2024-01-03", code="no-fault", reference="PT/9"),
        event("acceptance", "SK-1 9", "2024-01-04", "2024-01-04", code="failed"),
    )

    def kinds(typed):
        return [one.kind for one in search(administrator, typed).events if one.device == device("SK-1 9")]

    assert kinds("nie stwierdzono") == kinds("FAULT found pt/9") == kinds("no-fault") == ["repair"]
    assert kinds("negatywny") == kinds("not passed") == ["acceptance"]
    assert kinds("stwierdzono PT/8") == kinds("negatywny PT/9") == []


def test_every_fixed_code_is_found_by_its_polish_words(administrator):
    tell(event("receive", "SK-1 9", "2023-01-01", unit="Unit 1"))
    for month, (kind, codes) in enumerate(CODES.items(), 1):
        for day, (code, label) in enumerate(codes.items(), 1):
            at = f"2024-{month:02}-{day:02}"
            if kind == "remove":
                tell(event("install", "SK-1 9", f"{at} 08:00", into="0601", position="spare"))
            [pk] = tell(event(kind, "SK-1 9", f"{at} 09:00", code=code)).event_ids
            with translation.override("pl"):
                words = str(label)
            assert pk in [found.pk for found in search(administrator, words).events], words


def test_work_is_found_by_the_name_of_its_task(administrator):
    interval(code="O-24", name="Przegląd dwuletni", months=24)
    tell(
        event("service", "SK-1 012", "2024-01-02", "2024-01-03", code="O-24"),
        event("failure", "SK-1 012", "2024-02-01", code="O-24"),
    )
    assert [(one.kind, one.code) for one in search(administrator, "przeglad DWULETNI").events] == [("service", "O-24")]


@pytest.mark.parametrize(
    "typed", [".*", "?", "]", "%", "_", "\\", "[a-z]", "'", "(?i)", "***=", "^$", "ß", "İİ", "ж", "{1}", "𝔸"]
)
def test_what_is_typed_is_only_text(administrator, typed):
    assert search(administrator, typed) == ([], [], [], [])
    tell(event("failure", "SK-1 012", "2024-01-01", description=f"x {typed} x"))
    assert len(search(administrator, typed).events) == 1


def test_only_what_the_user_may_see_and_is_in_force_is_found(administrator, pages, api):
    holder, outsider = make_user("technician", "Unit 2"), make_user("technician", "Unit 1")
    assert pages(holder).get("/search/?q=007").url == device("SK-1 007").get_absolute_url()
    assert "Zanik" in pages(holder).get("/search/?q=zanik").text
    for typed in "007", "0602", "zanik":
        assert "Nothing was found" in pages(outsider).get("/search/", {"q": typed}).text
        assert not any(api(outsider).get("/api/v1/search/", {"q": typed}).json().values())
    void(administrator, [Event.objects.get(kind="failure").pk], "mistake")
    assert search(holder, "zanik").events == []


def test_long_results_lead_on_to_the_list(administrator, pages):
    tell(*(event("receive", f"SK-1 Ł{n}", "2022-01-01", unit="Depot") for n in range(SHOWN + 1)))
    client = pages(administrator)
    assert "/devices/?state=all&amp;q=sk%20l" in client.get("/search/?q=sk l").text
    assert client.get("/devices/?state=all&q=sk l").context["page"].paginator.count == SHOWN + 1


@pytest.mark.parametrize("typed", ["a" * 101, "a " * 11, "a\0"])
def test_a_search_past_its_limits_is_refused(administrator, pages, api, typed):
    assert "alert-danger" in pages(administrator).get("/search/", {"q": typed}).text
    assert api(administrator).get("/api/v1/search/", {"q": typed}).json()["errors"][0]["field"] == "q"


def test_the_indexes_that_pass_flights_by_are_used():
    if connection.vendor == "postgresql":
        connection.cursor().execute("SET LOCAL enable_seqscan = off")
    assert "event_with_text" in events_matching(Event.objects.all(), "zanik").explain()
    assert "event_with_text" in events_matching(Event.objects.all(), "passed").explain()
    assert "event_by_end" in indexes.of_kinds(["repair"]).filter(end=None).explain()
