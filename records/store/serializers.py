from rest_framework import serializers


class SpareStockSerializer(serializers.Serializer):
    device_type = serializers.CharField()
    unit = serializers.CharField()
    fit = serializers.IntegerField()
    down = serializers.IntegerField()


class SparesOnHandSerializer(serializers.Serializer):
    next = serializers.CharField(allow_null=True)
    results = SpareStockSerializer(many=True)


class TypeTurnaroundSerializer(serializers.Serializer):
    device_type = serializers.CharField()
    repairs = serializers.IntegerField()
    median_days = serializers.FloatField(allow_null=True, help_text="From the failure to the end of its repair.")
    ninth_decile_days = serializers.FloatField(allow_null=True)
    median_repair_days = serializers.FloatField(allow_null=True)
    services = serializers.IntegerField()
    median_service_days = serializers.FloatField(allow_null=True)
    reasons = serializers.DictField(child=serializers.CharField())


class FinishedWorkSerializer(serializers.Serializer):
    event = serializers.IntegerField(source="event.pk")
    kind = serializers.CharField(source="event.kind")
    device_type = serializers.CharField(source="event.device.type.name")
    serial = serializers.CharField(source="event.device.serial")
    failed_at = serializers.DateTimeField(allow_null=True)
    start = serializers.DateTimeField(source="event.start")
    end = serializers.DateTimeField(source="event.end")
    work_days = serializers.FloatField()
    turnaround_days = serializers.FloatField(allow_null=True)


class TurnaroundTimesSerializer(serializers.Serializer):
    since = serializers.DateTimeField()
    until = serializers.DateTimeField()
    types = TypeTurnaroundSerializer(many=True)
    jobs = FinishedWorkSerializer(many=True)
