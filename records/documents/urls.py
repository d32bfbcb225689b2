from django.urls import include, path
from rest_framework.routers import SimpleRouter

from records.documents import views
from records.documents.api import DocumentViewSet

api = SimpleRouter(use_regex_path=False)
api.register("documents", DocumentViewSet, "api-document")

urlpatterns = [
    path("devices/<id:pk>/attach/", views.attach, {"about": "device"}, name="attach-to-device"),
    path("aircraft/<id:pk>/attach/", views.attach, {"about": "aircraft"}, name="attach-to-aircraft"),
    path("events/<id:pk>/attach/", views.attach, {"about": "event"}, name="attach-to-event"),
    path("documents/<id:pk>/", views.details, name="document"),
    path("documents/<id:pk>/file/", views.download, name="document-file"),
    path("api/v1/", include(api.urls)),
]
