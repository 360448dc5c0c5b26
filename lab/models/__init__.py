from lab.models.api import ApiToken, KeptAnswer
from lab.models.batches import Batch
from lab.models.customers import Contact, Customer
from lab.models.events import Event
from lab.models.files import StoredFile
from lab.models.laboratory import Counter, Laboratory
from lab.models.mail import Message
from lab.models.people import User

__all__ = [
    "ApiToken",
    "Batch",
    "Contact",
    "Counter",
    "Customer",
    "Event",
    "KeptAnswer",
    "Laboratory",
    "Message",
    "StoredFile",
    "User",
]
