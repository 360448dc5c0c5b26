"""A real mail server on loopback."""

import re
from contextlib import contextmanager
from email import message_from_bytes, policy

from aiosmtpd.controller import Controller

from lab.actions.customers import save_contact
from lab.models import Contact
from tests.support.services import free_port


class Inbox:
    def __init__(self):
        self.port, self.messages, self.refusal = free_port(), [], ""

    async def handle_DATA(self, server, session, envelope):
        if self.refusal:
            return self.refusal
        self.messages.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"

    def take(self):
        """What has arrived since last time. The list is never replaced, since the server's thread adds to it."""
        return [self.messages.pop(0) for _ in range(len(self.messages))]


@contextmanager
def mail_server():
    inbox = Inbox()
    controller = Controller(inbox, hostname="127.0.0.1", port=inbox.port, server_hostname="localhost", ready_timeout=60)
    controller.start()
    try:
        yield inbox
    finally:
        controller.stop()


def link_in(message):
    return re.search(r"https?://\S+", message.get_content())[0]


def add_contact(lab, email="quality@customer.example", customer=None, **fields):
    contact = Contact(customer=customer or lab.customer, name="The contact", email=email, **fields)
    return save_contact(lab.technician, contact)
