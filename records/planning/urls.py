from django.urls import include, path
from rest_framework.routers import SimpleRouter

from records.catalogue.models import Aircraft, Device
from records.planning.bulletins.api import BulletinViewSet, ExemptionViewSet, RangeViewSet, RevisionViewSet
from records.planning.intervals.api import DuePointViewSet, IntervalViewSet
from records.planning.packages import views as packages
from records.planning.packages.api import WorkPackageViewSet
from records.planning.pages import bulletins, due
from records.planning.pages.exemptions import exemption_page
from records.planning.workcards import lists
from records.planning.workcards import views as cards
from records.planning.workcards.api import CardTemplateViewSet, WorkCardViewSet

api = SimpleRouter(use_regex_path=False)
api.register("due", DuePointViewSet, "api-due")
api.register("intervals", IntervalViewSet, "api-interval")
api.register("bulletins", BulletinViewSet, "api-bulletin")
api.register("bulletin-revisions", RevisionViewSet, "api-bulletin-revision")
api.register("bulletin-ranges", RangeViewSet, "api-bulletin-range")
api.register("bulletin-exemptions", ExemptionViewSet, "api-bulletin-exemption")
api.register("card-templates", CardTemplateViewSet, "api-card-template")
api.register("work-cards", WorkCardViewSet, "api-work-card")
api.register("work-packages", WorkPackageViewSet, "api-work-package")

urlpatterns = [
    path("due/", due.due_list, name="due"),
    path("due/intervals/", due.intervals, name="intervals"),
    path("bulletins/", bulletins.bulletin_list, name="bulletins"),
    path("bulletins/by-unit/", bulletins.unit_matrix, name="bulletins-by-unit"),
    path("bulletins/by-device/", bulletins.device_matrix, name="bulletins-by-device"),
    path("bulletins/<id:pk>/", bulletins.bulletin_page, name="bulletin"),
    path("bulletins/<id:pk>/devices/<id:item_id>/", exemption_page, {"model": Device}, name="device-exemption"),
    path("bulletins/<id:pk>/aircraft/<id:item_id>/", exemption_page, {"model": Aircraft}, name="aircraft-exemption"),
    path("work-cards/", lists.card_list, name="work-cards"),
    path("work-cards/templates/", lists.template_list, name="card-templates"),
    path("work-cards/new/", lists.choose_device, name="new-work-card"),
    path("work-cards/new/<id:pk>/", lists.choose_work, name="open-work-card"),
    path("work-cards/new/aircraft/<id:pk>/", lists.choose_work, {"model": Aircraft}, name="open-aircraft-work-card"),
    path("work-cards/<id:pk>/", cards.card_page, name="work-card"),
    path("work-cards/<id:pk>/sign/", cards.sign_page, name="sign-work-card"),
    path("work-cards/<id:pk>/cancel/", cards.cancel_page, name="cancel-work-card"),
    path("work-cards/<id:pk>/send-back/", cards.send_back_page, name="send-back-work-card"),
    path("work-cards/<id:pk>/pdf/", cards.card_pdf, name="work-card-pdf"),
    path("work-cards/packages/", packages.package_list, name="work-packages"),
    path("work-cards/packages/new/<id:pk>/", packages.new_package, name="new-work-package"),
    path("work-cards/packages/<id:pk>/", packages.package_page, name="work-package"),
    path("work-cards/packages/<id:pk>/pdf/", packages.package_pdf, name="work-package-pdf"),
    path("api/v1/", include(api.urls)),
]
