from django_filters import rest_framework as filters

from lab.api.lists import IdFilter, Searched
from lab.api.serializers import RecordSerializer
from lab.api.views import RecordViewSet
from lab.forms.customers import ContactForm, CustomerForm
from lab.models import Contact, Customer
from lab.permissions import Can


class CustomerSerializer(RecordSerializer):
    class Meta:
        model = Customer
        fields = ["id", "name", "tax_number", "address", "country", "language", "notes"]


class CustomerFilters(Searched):
    tax_number = filters.CharFilter()


class Customers(RecordViewSet):
    writes = Can.KEEP_CUSTOMERS
    queryset = Customer.objects.all()
    serializer_class = CustomerSerializer
    filterset_class = CustomerFilters
    form_class = CustomerForm


class ContactSerializer(RecordSerializer):
    fixed = ("customer",)

    class Meta:
        model = Contact
        fields = ["id", "customer", "name", "email", "telephone", "receives_mail"]


class ContactFilters(filters.FilterSet):
    customer = IdFilter()
    email = filters.CharFilter(lookup_expr="iexact")


class Contacts(RecordViewSet):
    writes = Can.KEEP_CUSTOMERS
    queryset = Contact.objects.all()
    serializer_class = ContactSerializer
    filterset_class = ContactFilters
    form_class = ContactForm
