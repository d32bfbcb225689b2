from django.urls import include, path
from rest_framework.routers import SimpleRouter

from analytics.studies import api, views

router = SimpleRouter(use_regex_path=False)
router.register("studies", api.StudyViewSet, "api-study")

urlpatterns = [
    path("studies/", views.studies, name="studies"),
    path("studies/new/<slug:kind>/", views.new, name="study-new"),
    path("studies/<id:pk>/", views.study, name="study"),
    path("studies/<id:pk>/edit/", views.edit, name="study-edit"),
    path("studies/<id:pk>/copy/", views.copy, name="study-copy"),
    path("studies/<id:pk>/delete/", views.delete, name="study-delete"),
    path("studies/<id:pk>/recompute/", views.recompute, name="study-recompute"),
    path("api/v1/", include(router.urls)),
]
