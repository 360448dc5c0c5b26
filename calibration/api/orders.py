from django_filters import rest_framework as filters

from calibration.forms.orders import OrderForm
from calibration.models import Order
from lab.api.lists import DayFilter, IdFilter, Searched
from lab.api.serializers import RecordSerializer, Related
from lab.api.views import RecordViewSet
from lab.permissions import Can


class OrderSerializer(RecordSerializer):
    jobs = Related(many=True, read_only=True)

    fixed = ("customer",)
    staff_only = ("contact", "notes", "jobs")

    class Meta:
        model = Order
        fields = [
            "id",
            "number",
            "customer",
            "contact",
            "reference",
            "received_on",
            "decision_rule",
            "is_rule_agreed",
            "notes",
            "jobs",
        ]


class OrderFilters(Searched):
    number = filters.CharFilter()
    customer = IdFilter()
    reference = filters.CharFilter(lookup_expr="iexact")
    received_on_from = DayFilter("received_on", "gte")
    received_on_to = DayFilter("received_on", "lte")


class Orders(RecordViewSet):
    reads, writes = Can.SIGN_IN, Can.KEEP_CUSTOMERS
    queryset = Order.objects.prefetch_related("jobs")
    serializer_class = OrderSerializer
    filterset_class = OrderFilters
    form_class = OrderForm
