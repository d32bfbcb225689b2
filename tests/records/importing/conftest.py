import pytest


@pytest.fixture
def saved(tmp_path):
    """`saved(text)` is the path of a file with that text."""

    def save(text, encoding="utf-8"):
        (tmp_path / "table").write_bytes(text.encode(encoding))
        return tmp_path / "table"

    return save


@pytest.fixture(autouse=True)
def uploads(db, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "files"
