from lab.models.customers import Contact, Customer
from lab.models.events import Event
from lab.models.files import StoredFile
from lab.models.laboratory import Counter, Laboratory
from lab.models.mail import Message
from lab.models.people import User

__all__ = ["Contact", "Counter", "Customer", "Event", "Laboratory", "Message", "StoredFile", "User"]
