from lab.actions.customers import save_contact, save_customer
from lab.forms.base import RecordForm
from lab.models import Contact, Customer, User


class CustomerForm(RecordForm):
    class Meta:
        model = Customer
        fields = ["name", "tax_number", "address", "country", "language", "notes"]

    def commit(self, user: User) -> Customer:
        return save_customer(user, self.instance)


class ContactForm(RecordForm):
    class Meta:
        model = Contact
        fields = ["name", "email", "telephone", "receives_mail"]

    def commit(self, user: User) -> Contact:
        return save_contact(user, self.instance)
