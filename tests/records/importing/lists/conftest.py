import pytest

from records.accounts.models import User
from records.importing.mapping import Mapping
from records.importing.running import import_file
from records.journal.problems import JournalError
from tests.support.walking import contents


@pytest.fixture
def load(saved):
    """`load(holds, text)` imports a list. Further keywords are keys of its mapping."""

    def loaded(holds, text, *, by=None, dry_run=False, encoding_used="utf-8", **keys):
        mapping = Mapping.of({"holds": holds, **keys})
        return import_file(by or User.operator(), saved(text, encoding_used), mapping, dry_run=dry_run)

    return loaded


@pytest.fixture
def refusal(load):
    """`refusal(holds, text)` is each problem's line, column and code, having checked that nothing was stored."""

    def refused(holds, text, **keys):
        before = contents()
        with pytest.raises(JournalError) as error:
            load(holds, text, **keys)
        assert contents() == before
        return [(problem.line, problem.field, problem.code) for problem in error.value.problems]

    return refused
