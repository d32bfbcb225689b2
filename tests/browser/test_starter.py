import pytest
from playwright.sync_api import expect

from records.catalogue.models import Aircraft, Unit
from records.common.jobs.dispatch import EmbeddedWorker
from records.status.aircraft import status_of
from tests.support.starter import fill_in
from tests.support.story import make_user

pytestmark = pytest.mark.browser


def test_an_empty_site_is_filled_from_the_starter_workbook(visit, settings, tmp_path):
    settings.MEDIA_ROOT, settings.CELERY_BEAT_SCHEDULE = tmp_path, {}
    page = visit(make_user("administrator"))
    with page.expect_download() as download:
        page.locator("#content").get_by_role("link", name="Polski").click()
    download.value.save_as(tmp_path / "blank.xlsx")
    worn_out = {"device_type": "SK-1", "serial": "044", "aircraft": "0601", "hours": "3010,5"}
    filled = fill_in(tmp_path / "blank.xlsx", tmp_path / "filled.xlsx", "pl", stock=[worn_out])
    with EmbeddedWorker():
        page.get_by_label("The workbook, filled in").set_input_files(filled)
        page.get_by_role("button", name="Upload and check").click()
        expect(page.locator("section", has_text="Would become overdue")).to_contain_text("SK-1 044")
        assert not Unit.objects.exists()
        page.get_by_role("button", name="Confirm the import").click()
        page.get_by_text("The events are in the journal").wait_for()
        page.get_by_role("link", name="Fleet", exact=True).click()
        page.get_by_role("link", name="0601", exact=True).first.click()
        expect(page.locator("#content")).to_contain_text("SK-1 044")
    status = status_of(Aircraft.objects.get())
    assert not status.can_fly
