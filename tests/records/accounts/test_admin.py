from django.contrib import admin
from django.urls import reverse

from analytics.tallies.refresh import refresh
from records.accounts.models import Token, User
from records.catalogue.models import Unit
from records.journal.models import Event
from records.journal.write import void
from tests.story import PASSWORD


def test_every_admin_page_opens(pages, administrator, small_fleet):
    refresh(), Token.issue(administrator), void(administrator, [9], "never flown")
    client = pages(administrator)
    for model in admin.site._registry:
        name = f"admin:{model._meta.app_label}_{model._meta.model_name}"
        assert client.get(reverse(f"{name}_changelist"), {"q": "0"}).status_code == 200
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
