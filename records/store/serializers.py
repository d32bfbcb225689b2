from rest_framework import serializers as s


class SpareStockSerializer(s.Serializer):
    device_type = s.CharField()
    unit = s.CharField()
    fit = s.IntegerField()
    down = s.IntegerField()


class SparesOnHandSerializer(s.Serializer):
    next = s.CharField(allow_null=True)
    results = SpareStockSerializer(many=True)


class TypeTurnaroundSerializer(s.Serializer):
    device_type = s.CharField()
    repairs = s.IntegerField()
    median_days = s.FloatField(allow_null=True, help_text="From the failure to the end of its repair.")
    ninth_decile_days = s.FloatField(allow_null=True)
    median_repair_days = s.FloatField(allow_null=True)
    services = s.IntegerField()
    median_service_days = s.FloatField(allow_null=True)
    reasons = s.DictField(child=s.CharField())


class FinishedWorkSerializer(s.Serializer):
    event = s.IntegerField(source="event.pk")
    kind = s.CharField(source="event.kind")
    device_type = s.CharField(source="event.device.type.name")
    serial = s.CharField(source="event.device.serial")
    failed_at = s.DateTimeField(allow_null=True)
    start = s.DateTimeField(source="event.start")
    end = s.DateTimeField(source="event.end")
    work_days = s.FloatField()
    turnaround_days = s.FloatField(allow_null=True)


class TurnaroundTimesSerializer(s.Serializer):
    since = s.DateTimeField()
    until = s.DateTimeField()
    types = TypeTurnaroundSerializer(many=True)
    jobs = FinishedWorkSerializer(many=True)
