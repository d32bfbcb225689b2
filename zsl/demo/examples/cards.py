"""Software versions for the log cards, and a corrected entry for the journal."""

from datetime import timedelta

from django.db.models import Min
from django.utils import timezone
from django.utils.translation import gettext as _

from records.accounts.models import User
from records.catalogue.models import Device
from records.journal.write import correct, record
from zsl.demo.catalogue import EQUIPMENT


def add() -> None:
    depot = User.objects.get(username="depot")
    servers = Device.objects.filter(type__name=EQUIPMENT["server"].type)
    received = dict(servers.values_list("pk").annotate(Min("events__start")))
    keys = {server: {"device_type": server.type.name, "serial": server.serial} for server in servers.order_by("serial")}
    first = [{"kind": "software", "start": received[server.pk], "code": "3.1.4", **key} for server, key in keys.items()]
    record(depot, first, source="demo")

    lately = timezone.now().replace(minute=0, second=0, microsecond=0) - timedelta(days=3)
    for server, key in keys.items():
        if received[server.pk] < lately:
            upgrade = {"kind": "software", "start": lately, **key}
            [mistyped] = record(depot, [upgrade | {"code": "3.20"}], source="demo").event_ids
            correct(depot, mistyped, upgrade | {"code": "3.2.0"}, _("Version number mistyped"), source="demo")
            break
