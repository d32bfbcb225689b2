"""The starter workbook, and lists in the wizard and the API."""

from io import BytesIO
from typing import get_args

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from records.accounts.models import User
from records.catalogue.models import Aircraft, Unit
from records.errors import Refused
from records.importing.lists.layouts import CONTENTS, LAYOUTS
from records.importing.mapping import Mapping
from records.importing.models import Import
from records.importing.running import import_file
from records.journal.problems import JournalError
from tests.support.forecasting import run_waiting
from tests.support.plans import point
from tests.support.starter import fill_in
from tests.support.walking import contents

STARTER = Mapping(holds="starter")


@pytest.fixture
def blank(pages, administrator):
    client = pages(administrator)
    return lambda language: BytesIO(client.get(f"/imports/starter/{language}.xlsx").getvalue())


def test_no_heading_has_two_meanings():
    assert set(get_args(Mapping.model_fields["holds"].annotation)) == {"", *CONTENTS} == {"", "starter", *LAYOUTS}
    for layout in LAYOUTS.values():
        assert len(layout.headings) == sum(len(field.spellings) for field in layout.fields), layout.name


@pytest.mark.parametrize("language", ["en", "pl"])
def test_the_guides_examples_fill_an_empty_site(blank, tmp_path, language):
    path = fill_in(blank(language), tmp_path / "site.xlsx", language)
    import_file(User.operator(), path, STARTER)
    left = [point(*task).hours_left for task in [("0601", "100H"), ("0601", "300H"), ("SK-1 007", "LIFE")]]
    assert left == [60, 60, 1940]
    assert User.objects.get(username="technik1").unit_ids == [Aircraft.objects.get().unit_id]
    stored = contents()
    import_file(User.operator(), path, STARTER)
    assert contents() == stored


@pytest.mark.parametrize("language", ["en", "pl"])
def test_the_examples_are_not_imported_from_the_guide(blank, tmp_path, language):
    (path := tmp_path / "blank.xlsx").write_bytes(blank(language).read())
    with pytest.raises(Refused, match="no rows"):
        import_file(User.operator(), path, STARTER)
    for holds in LAYOUTS:
        with pytest.raises(Refused, match="no rows"):
            import_file(User.operator(), path, Mapping(holds=holds))


def test_one_bad_row_in_the_last_sheet_stores_nothing(blank, tmp_path):
    path = fill_in(blank("en"), tmp_path / "site.xlsx", "en", users=[{"username": "x", "role": "pilot"}])
    before = contents()
    with pytest.raises(JournalError, match=r"line 3 \[Users\], Role: Give exactly one of"):
        import_file(User.operator(), path, STARTER)
    assert contents() == before


def test_a_list_through_the_api(api, administrator):
    client, text = api(administrator), b"Type;Serial;Unit;As of;Hours\nSK-1;007;Unit 1;01.02.2024;5\n"
    sent = client.post("/api/v1/imports/", {"file": SimpleUploadedFile("s.csv", text), "holds": "stock"}, "multipart")
    address = f"/api/v1/imports/{sent.json()['id']}/"
    run_waiting()
    client.post(f"{address}answer/", {"answer": "day-first"}, "json")
    run_waiting()
    preview = client.get(address).json()
    assert (preview["state"], preview["stored"], preview["change_count"]) == ("ready", 1, 2)
    assert not Unit.objects.exists()
    client.post(f"{address}confirm/")
    run_waiting()
    assert client.get(address).json()["state"] == "imported"
    assert Unit.objects.get().name == "Unit 1"


def test_the_wizard_confirms_a_list_that_has_no_events(pages, administrator):
    client = pages(administrator)
    address = client.post("/imports/", {"file": SimpleUploadedFile("u.csv", b"Unit\nWing\n"), "holds": "units"}).url
    run_waiting()
    assert "Confirm the import" in client.get(address).text
    client.post(f"{address}step/", {"action": "confirm"})
    run_waiting()
    assert "The list is stored" in client.get(address).text
    assert Unit.objects.get().history.get().history_user == administrator


def test_a_technician_cannot_send_a_list(api, pages, technician):
    def sent(**more):
        return {"file": SimpleUploadedFile("u.csv", b"Username,Role\nme,administrator\n"), **more}

    for more in {"holds": "users"}, {"mapping": '{"holds": "users"}'}:
        assert api(technician).post("/api/v1/imports/", sent(**more), "multipart").status_code == 403
    assert "Only an administrator" in pages(technician).post("/imports/", sent(holds="users")).text
    assert not Import.objects.exists()
