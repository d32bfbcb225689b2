from django.urls import include, path
from rest_framework.routers import SimpleRouter

from records.audit import api, views

router = SimpleRouter(use_regex_path=False)
router.register("audit/submissions", api.SubmissionViewSet, "api-audit-submission")
router.register("audit/amendments", api.AmendmentViewSet, "api-audit-amendment")

urlpatterns = [
    path("audit/", views.submissions, name="audit"),
    path("audit/<id:pk>/", views.submission, name="audit-submission"),
    path("audit/amendments/", views.amendments, name="audit-amendments"),
    path("audit/changes/", views.other_changes, name="audit-changes"),
    path("api/v1/audit/changes/", api.ChangesView.as_view(), name="api-audit-changes"),
    path("api/v1/", include(router.urls)),
]
