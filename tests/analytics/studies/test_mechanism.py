import io
import zipfile

import pytest

from analytics.studies.kinds import kinds
from analytics.studies.models import Study
from analytics.studies.saving import save_example
from analytics.studies.study_kinds import KINDS
from tests.support.story import make_user
from tests.support.studying import faults_of, form_of, saved

EXAMPLES = [pytest.param(kind, one, id=f"{kind.name}-{one.slug}") for kind in KINDS for one in kind.examples]


@pytest.fixture
def study(analyst):
    kind = kinds()["capability"]
    return save_example(analyst, kind, kind.examples[0])


@pytest.mark.parametrize(("kind", "example"), EXAMPLES)
def test_an_example_goes_through_its_form_and_the_api_unchanged(pages, api, analyst, kind, example):
    client, address = pages(analyst, "pl"), f"/studies/new/{kind.name}/?example={example.slug}"
    first = saved(client.post(address, form_of(client.get(address))))
    assert first.state == "ready"

    address = f"/studies/{first.pk}/edit/"
    again = saved(client.post(address, form_of(pages(analyst).get(address))))
    assert (again.version, again.inputs, again.stored_answer) == (2, first.inputs, first.stored_answer)
    posted = api(analyst).post("/api/v1/studies/", {"kind": kind.name, "name": "Twin", "inputs": first.inputs})
    assert posted.json()["inputs"] == first.inputs

    page = first.get_absolute_url()
    assert "figure-tile" in client.get(page).text
    assert b"".join(client.get(page, {"format": "csv"})).count(b"\n") > 1
    assert (
        "xl/worksheets/sheet2.xml"
        in zipfile.ZipFile(io.BytesIO(b"".join(client.get(page, {"format": "xlsx"})))).namelist()
    )


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)
def test_a_blank_form_opens_clean_and_is_not_saved_blank(pages, analyst, kind):
    client, address = pages(analyst), f"/studies/new/{kind.name}/"
    blank = client.get(address)
    assert faults_of(blank) == {}
    assert faults_of(client.post(address, form_of(blank) | {"name": "Blank"}))
    assert not Study.objects.exists()


def test_rows_keep_the_order_of_the_page_and_take_commas_and_percentages(pages, analyst):
    typed = {"name": "Two states"}
    for key, values in {"7": ("full", "0,8", "90 %", "1"), "new0": ("part", "0.1", "0,5", "0,5")}.items():
        names = (f"inputs.states.{key}.{name}" for name in ("name", "share", "reliability", "weight"))
        typed |= dict(zip(names, values, strict=True))
    answer = saved(pages(analyst).post("/studies/new/capability/", typed)).answer_for(analyst)
    assert answer["states"] == ["full", "part"]
    assert (answer["weighted"], answer["operational_readiness"]) == (pytest.approx(0.85), pytest.approx([0.72, 0.77]))


def test_a_refusal_stands_beside_its_field_and_the_input_is_kept(pages, analyst):
    client, address = pages(analyst), "/studies/new/required-reliability/?example=paper"
    typed = form_of(client.get(address)) | {"inputs.states.2.share": "0,0"}
    response = client.post(address, typed)
    assert "tactical radio down has no share of time" in faults_of(response)["states[2].share"]
    assert 'id="id_inputs.states.2.share_error"' in response.text
    assert form_of(response) | {"csrfmiddlewaretoken": ""} == typed | {"csrfmiddlewaretoken": ""}
    assert not Study.objects.exists()


def test_reasons_come_in_each_readers_language(pages, analyst):
    client, address = pages(analyst), "/studies/new/required-reliability/?example=paper"
    study = saved(client.post(address, form_of(client.get(address)) | {"inputs.states.0.target": "0.95"}))
    assert "out of reach" in client.get(study.get_absolute_url()).text
    polish = pages(analyst, "pl").get(study.get_absolute_url()).text
    assert "all fit" in polish and "out of reach" not in polish


def test_the_second_of_two_tabs_is_told_and_may_then_save(pages, analyst, study):
    client, address = pages(analyst), f"/studies/{study.pk}/edit/"
    opened = form_of(client.get(address))
    saved(client.post(address, opened | {"name": "First"}))
    second = client.post(address, opened | {"name": "Second"})
    assert (second.status_code, Study.objects.get().name) == (409, "First")
    assert "after you opened it" in second.text
    assert client.post(f"/studies/{study.pk}/delete/", {"version": 1}).status_code == 409
    assert saved(client.post(address, form_of(second))).name == "Second"
    assert client.post(f"/studies/{study.pk}/delete/", {"version": 3}).status_code == 302
    assert not Study.objects.exists()


def test_others_read_and_copy_and_only_the_owner_or_an_administrator_changes(pages, api, study, administrator):
    other, page = make_user("analyst", name="other"), study.get_absolute_url()
    client = pages(other)
    assert [client.post(f"{page}{action}/").status_code for action in ("edit", "delete", "recompute")] == [403] * 3
    assert api(other).delete(f"/api/v1{page}").status_code == 403
    copy = saved(client.post(f"{page}copy/", form_of(client.get(f"{page}copy/"))))
    assert (copy.owner, copy.name, copy.inputs) == (other, f"Copy of {study.name}", study.inputs)
    changed = api(administrator).patch(f"/api/v1{page}", {"name": "Checked", "version": 1}).json()
    assert (changed["name"], changed["owner"]) == ("Checked", "analyst")


def test_a_technician_has_no_studies(pages, api, study):
    technician = make_user("technician")
    for address in "/studies/", study.get_absolute_url(), "/studies/new/capability/":
        assert pages(technician).get(address).status_code == 403
    assert api(technician).get("/api/v1/studies/").status_code == 403


def test_the_api_creates_changes_and_deletes(api, analyst):
    client = api(analyst)
    offered = {kind["name"]: kind for kind in client.get("/api/v1/studies/kinds/").json()["results"]}
    body = {"kind": "required-reliability", "name": "Paper"}
    made = client.post("/api/v1/studies/", body | {"inputs": offered[body["kind"]]["examples"][0]["inputs"]})
    assert (made.status_code, made.json()["answer"]["reliabilities"][3]) == (201, pytest.approx(2.8))
    address = f"/api/v1/studies/{made.json()['id']}/"
    assert client.patch(address, {"name": "No version"}).json()["errors"][0]["field"] == "version"
    assert client.patch(address, {"name": "New", "version": 1}).json()["version"] == 2
    stale = client.patch(address, {"name": "Stale", "version": 1})
    assert (stale.status_code, stale.json()["code"]) == (409, "changed_meanwhile")
    assert [row["name"] for row in client.get("/api/v1/studies/").json()["results"]] == ["New"]
    assert client.delete(address).status_code == 204


@pytest.mark.parametrize(
    ("states", "field"),
    [
        ([{"name": "a", "share": 1, "reliability": 1, "colour": "red"}], "inputs.states[0].colour"),
        ([{"name": {"a": 1}, "share": 1, "reliability": 1}], "inputs.states[0].name"),
        ([{"name": "a", "share": True, "reliability": 1}], "inputs.states[0].share"),
        ([{"name": "a", "share": 10**400, "reliability": 1}], "inputs.states[0].share"),
        ([{"name": name, "share": 0.6, "reliability": 1} for name in "ab"], "inputs.states"),
        ("a", "inputs.states"),
        ([{}] * 5000, "inputs.states"),
    ],
)
def test_the_api_names_the_place_of_a_fault(api, analyst, states, field):
    response = api(analyst).post("/api/v1/studies/", {"kind": "capability", "name": "x", "inputs": {"states": states}})
    assert [error["field"] for error in response.json()["errors"]] == [field]


def test_the_list_takes_the_same_queries_for_more_studies(pages, analyst, study, django_assert_max_num_queries):
    client, kind = pages(analyst), kinds()["capability"]
    with django_assert_max_num_queries(30) as few:
        client.get("/studies/")
    count = len(few)
    for _ in range(5):
        save_example(analyst, kind, kind.examples[0])
    with django_assert_max_num_queries(count):
        assert client.get("/studies/").context["page"].paginator.count == 6
