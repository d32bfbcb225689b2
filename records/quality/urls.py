from django.urls import include, path
from rest_framework.routers import SimpleRouter

from records.quality import api, views

router = SimpleRouter(use_regex_path=False)
router.register("findings", api.FindingViewSet, "api-finding")

urlpatterns = [
    path("quality/", views.quality, name="quality"),
    path("quality/<id:pk>/", views.finding, name="finding"),
    path("api/v1/", include(router.urls)),
]
