from django.contrib import admin
from django.urls import reverse

from analytics.tallies.refresh import refresh
from records.accounts.models import Token, User
from records.catalogue.models import Unit
from records.journal.models import Event
from records.journal.write import void
from tests.support.story import PASSWORD


def test_every_admin_page_opens(pages, administrator, small_fleet):
    refresh(), Token.issue(administrator), void(administrator, [9], "never flown")
    client = pages(administrator)
    for model in admin.site._registry:
        name = f"admin:{model._meta.app_label}_{model._meta.model_name}"
        assert client.get(reverse(f"{name}_changelist"), {"q": "0"}).status_code == 200
        last_sort = list(client.get(reverse(f"{name}_changelist")).context["sorting"])[-1]
        exported = client.get(reverse(f"{name}_changelist"), {"format": "xlsx", "sort": f"-{last_sort}"})
        assert exported.getvalue().startswith(b"PK")
        if row := model.objects.first():
            assert client.get(reverse(f"{name}_change", args=[row.pk])).status_code == 200


def test_the_journal_is_read_only_there(pages, administrator, small_fleet):
    client = pages(administrator)
    for url in "add/", "9/change/", "9/delete/":
        assert client.post(f"/admin/records/event/{url}", {"post": "yes"}).status_code == 403
    assert Event.objects.count() == 24


def test_only_administrators_get_in(pages, technician, analyst):
    assert [pages(user).get("/admin/records/user/").status_code for user in (technician, analyst)] == [302, 302]


def test_adding_a_user(pages, administrator, small_fleet):
    unit = Unit.named("Unit 1")
    details = {"username": "new", "role": "technician", "units": [unit.pk], "usable_password": "true"}
    pages(administrator).post("/admin/records/user/add/", details | {"password1": PASSWORD, "password2": PASSWORD})
    user = User.objects.get(username="new")
    assert user.check_password(PASSWORD) and user.unit_ids == [unit.pk]


def test_a_change_of_role_records_who_made_it_and_both_values(pages, administrator, analyst):
    changed = {"username": "analyst", "role": "technician", "is_active": "on"}
    pages(administrator).post(f"/admin/records/user/{analyst.pk}/change/", changed)
    record = analyst.history.filter(role="technician").earliest()
    [change] = record.diff_against(record.prev_record).changes
    assert (record.history_user, change.old, change.new) == (administrator, "analyst", "technician")


def test_the_last_administrator_cannot_step_down(pages, administrator):
    changed = {"username": "administrator", "role": "analyst", "is_active": "on"}
    response = pages(administrator).post(f"/admin/records/user/{administrator.pk}/change/", changed)
    assert "at least one active administrator" in response.text


def test_a_technician_with_no_unit_is_saved_with_a_warning(pages, administrator, analyst):
    client, changed = pages(administrator), {"username": "analyst", "role": "technician", "is_active": "on"}
    page = client.post(f"/admin/records/user/{analyst.pk}/change/", changed, follow=True).text
    assert "analyst is a technician with no unit" in page and "none: sees nothing" in page


def test_a_new_password(pages, administrator, analyst):
    client, url = pages(administrator), f"/admin/records/user/{analyst.pk}/"
    assert f"{url}password/" in client.get(f"{url}change/").text
    client.post(f"{url}password/", dict.fromkeys(["new_password1", "new_password2"], "another long phrase"))
    assert User.objects.get(pk=analyst.pk).check_password("another long phrase")


def test_a_form_leads_back_to_the_page_of_this_site_that_led_to_it(pages, administrator):
    client, add = pages(administrator), "/admin/records/unit/add/"
    came_from = ["http://testserver/?a=1", "http://testserver/admin/", "http://example.org/", "http://testserver//a.b"]
    assert [client.get(add, headers={"Referer": url}).context["next"] for url in came_from] == ["/?a=1", "", "", ""]
    assert client.post(add, {"name": "A", "next": "/"}).url == "/"
    assert client.post(add, {"name": "B", "next": "/", "_addanother": ""}).url == f"{add}?next=%2F"
    assert client.post(add, {"name": "C", "next": "//example.org/"}).url == "/admin/records/unit/"


def test_lists_filter_sort_and_export_like_any_other(pages, administrator, technician, analyst):
    def listed(**asked):
        return [user.username for user in pages(administrator).get("/admin/records/user/", asked).context["page"]]

    assert listed(units=technician.unit_ids[0]) == listed(role="technician") == [technician.username]
    assert listed(q="a", is_active="1", sort="-username")[-2:] == ["analyst", "administrator"]
    assert listed(is_active="0") == listed(units="x") == []
    exported = pages(administrator).get("/admin/records/user/?format=csv").getvalue().decode()
    assert "the whole fleet" in exported and "pbkdf2" not in exported and "md5" not in exported


def test_history_is_that_row_in_the_audit_trail(pages, administrator, small_fleet):
    page = pages(administrator).get(f"/admin/records/unit/{Unit.named('Unit 1').pk}/history/", follow=True).text
    assert "Name: Unit 1" in page and "Name: Depot" not in page


def test_a_form_with_nothing_to_choose_from_says_what_to_add_first(pages, administrator):
    client = pages(administrator)
    assert "/admin/records/devicetype/add/" in client.get("/admin/planning/interval/add/").text
    assert "/admin/records/unit/add/" in client.get("/admin/records/user/add/").text
    Unit.objects.create(name="A")
    assert "/admin/records/unit/add/" not in client.get("/admin/records/user/add/").text
