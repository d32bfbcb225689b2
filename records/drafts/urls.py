from django.urls import include, path
from rest_framework.routers import SimpleRouter

from records.drafts import api, views

router = SimpleRouter(use_regex_path=False)
router.register("drafts", api.DraftViewSet, "api-draft")

urlpatterns = [
    path("quality/drafts/", views.drafts, name="drafts"),
    path("api/v1/", include(router.urls)),
]
