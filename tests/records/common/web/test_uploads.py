import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from records.common.web.uploads import file_name
from records.exchange.models import Parcel
from records.importing.models import Import


@pytest.mark.parametrize("address", ["/exchange/", "/imports/"])
def test_an_upload_with_nowhere_to_go_is_refused_in_words(pages, administrator, settings, tmp_path, address):
    settings.MEDIA_ROOT = tmp_path / "not-a-folder"
    settings.MEDIA_ROOT.write_text("")
    sent = {"action": "receive", "file": SimpleUploadedFile("events.csv", b"kind")}
    assert "could not store the file" in pages(administrator).post(address, sent, follow=True).text
    assert not Parcel.objects.exists() and not Import.objects.exists()


def test_a_name_loses_its_folders_and_control_characters_and_keeps_its_extension():
    assert file_name("C:\\Skany\\karta\x00  1.pdf") == "karta 1.pdf"
    assert file_name("a" * 300 + ".pdf") == "a" * 196 + ".pdf"
