import pytest

from analytics.studies.saving import save_example
from analytics.studies.study_kinds import KINDS


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)
def test_a_study_is_printed(analyst, api, kind):
    study = save_example(analyst, kind, kind.examples[0])
    response = api(analyst).get(f"/api/v1/studies/{study.pk}/", {"format": "pdf"})
    assert response.content.startswith(b"%PDF")
