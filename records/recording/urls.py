from django.urls import include, path
from rest_framework.routers import SimpleRouter

from records.recording import api, views
from records.recording.audit import api as audit_api
from records.recording.audit import views as audit
from records.recording.drafts import views as drafts
from records.recording.drafts.api import DraftViewSet
from records.recording.forms.amending import Correct, Void
from records.recording.quality import views as quality
from records.recording.quality.api import FindingViewSet

router = SimpleRouter(use_regex_path=False)
router.register("drafts", DraftViewSet, "api-draft")
router.register("findings", FindingViewSet, "api-finding")
router.register("audit/submissions", audit_api.SubmissionViewSet, "api-audit-submission")
router.register("audit/amendments", audit_api.AmendmentViewSet, "api-audit-amendment")

urlpatterns = [
    path("record/", views.menu, name="record"),
    path("record/suggest/", views.suggest, name="record-suggest"),
    path("record/<slug:slug>/", views.job, name="record-job"),
    path("events/<id:pk>/correct/", views.amend, {"form_class": Correct}, name="correct-event"),
    path("events/<id:pk>/void/", views.amend, {"form_class": Void}, name="void-event"),
    path("quality/", quality.quality, name="quality"),
    path("quality/<id:pk>/", quality.finding, name="finding"),
    path("quality/drafts/", drafts.drafts, name="drafts"),
    path("quality/drafts/<id:pk>/", drafts.draft, name="draft"),
    path("audit/", audit.submissions, name="audit"),
    path("audit/<id:pk>/", audit.submission, name="audit-submission"),
    path("audit/amendments/", audit.amendments, name="audit-amendments"),
    path("audit/changes/", audit.other_changes, name="audit-changes"),
    path("api/v1/record/", api.FormsView.as_view(), name="api-record-list"),
    path("api/v1/record/<slug:slug>/", api.RecordView.as_view(), name="api-record"),
    path("api/v1/devices/<id:pk>/fit-spares/", api.FitSparesView.as_view(), name="api-fit-spares"),
    path("api/v1/audit/changes/", audit_api.ChangesView.as_view(), name="api-audit-changes"),
    path("api/v1/", include(router.urls)),
]
