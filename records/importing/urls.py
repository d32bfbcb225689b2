from django.urls import include, path
from rest_framework.routers import SimpleRouter

from records.importing import views, wizard
from records.importing.api import ImportViewSet

api = SimpleRouter(use_regex_path=False)
api.register("imports", ImportViewSet, "api-import")

urlpatterns = [
    path("imports/", views.imports, name="imports"),
    path("imports/templates/<slug:language>/<slug:name>.<slug:extension>", views.blank, name="import-template"),
    path("imports/starter/<slug:language>.xlsx", views.starter, name="starter-workbook"),
    path("imports/mappings/", views.mappings, name="import-mappings"),
    path("imports/mappings/<id:pk>/", views.mapping_file, name="saved-mapping"),
    path("imports/mappings/<id:pk>/delete/", views.delete_mapping, name="delete-mapping"),
    path("imports/<id:pk>/", wizard.overview, name="import"),
    path("imports/<id:pk>/columns/", wizard.columns, name="import-columns"),
    path("imports/<id:pk>/values/", wizard.values, name="import-values"),
    path("imports/<id:pk>/mapping/", wizard.mapping_text, name="import-mapping"),
    path("imports/<id:pk>/step/", wizard.act, name="import-step"),
    path("imports/<id:pk>/problems/", wizard.problems, name="import-problems"),
    path("imports/<id:pk>/file/", wizard.original, name="import-file"),
    path("api/v1/", include(api.urls)),
]
