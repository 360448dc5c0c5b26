from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from lab.actions.customers import end_access, give_access
from lab.forms.customers import ContactForm, CustomerForm
from lab.models import Contact, Customer
from lab.permissions import Can
from lab.ui.tables import CustomerTable
from lab.views.base import Link, Request, allowed, find
from lab.views.forms import record_page, run_button_action
from lab.views.lists import list_page
from lab.views.people import link_page


@allowed(Can.SEE_RECORDS)
def customers(request: Request) -> HttpResponse:
    return list_page(
        request,
        Customer.objects.all(),
        CustomerTable,
        title=_("Customers"),
        import_url=request.user.can(Can.KEEP_CUSTOMERS) and reverse("import", args=["customers"]),
        empty=_("Add your first customer. Their contacts and instruments are kept on their page."),
        add=Link(_("Add customer"), reverse("customer-add")) if request.user.can(Can.KEEP_CUSTOMERS) else None,
    )


@allowed(Can.SEE_RECORDS)
def customer(request: Request, pk: int) -> HttpResponse:
    record = find(request, Customer, pk)
    context = {"record": record, "contacts": record.contacts.select_related("account")}
    return render(request, "lab/customer.html", context)


@allowed(Can.KEEP_CUSTOMERS)
def add_customer(request: Request) -> HttpResponse:
    return record_page(request, CustomerForm, Customer(), title=_("Add customer"), back=reverse("customers"))


@allowed(Can.KEEP_CUSTOMERS)
def edit_customer(request: Request, pk: int) -> HttpResponse:
    return record_page(request, CustomerForm, find(request, Customer, pk), title=_("Edit customer"))


@allowed(Can.KEEP_CUSTOMERS)
def add_contact(request: Request, pk: int) -> HttpResponse:
    owner = find(request, Customer, pk)
    return record_page(request, ContactForm, Contact(customer=owner), title=_("Add contact"), parent=owner)


@allowed(Can.KEEP_CUSTOMERS)
def edit_contact(request: Request, pk: int) -> HttpResponse:
    contact = find(request, Contact, pk)
    return record_page(request, ContactForm, contact, title=_("Edit contact"), parent=contact.customer)


@allowed(Can.KEEP_CUSTOMERS)
@require_POST
def give_contact_access(request: Request, pk: int) -> HttpResponse:
    contact = find(request, Contact, pk)
    return link_page(request, give_access(request.user, contact), back=contact.get_absolute_url())


@allowed(Can.KEEP_CUSTOMERS)
@require_POST
def end_contact_access(request: Request, pk: int) -> HttpResponse:
    contact = find(request, Contact, pk)
    done = _("%(name)s can no longer sign in.") % {"name": contact}
    return run_button_action(
        request, lambda: end_access(request.user, contact), back=contact.get_absolute_url(), done=done
    )
