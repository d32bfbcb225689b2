from django.urls import path

from records.search import api, views

urlpatterns = [
    path("search/", views.search_page, name="search"),
    path("api/v1/search/", api.search_records, name="api-search"),
]
