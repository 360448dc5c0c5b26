"""E-mail, as plain text. A worker sends it, and tries again while the server refuses."""

from django.conf import settings
from django.core.mail import EmailMessage
from django.utils import timezone, translation
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from lab.errors import Refusal
from lab.models import Laboratory, Message, User
from lab.operations import queue


def can_send() -> bool:
    return bool(settings.EMAIL_URL)


def can_send_links() -> bool:
    return can_send() and bool(settings.PUBLIC_URL)


def post(to: str, occasion: str, subject: str, body: str, *, link_for: User | None = None) -> None:
    """Queues an e-mail, once for each occasion and address. Does nothing where no mail server is set."""
    if can_send():
        one_line = " ".join(subject.split())[:250]
        message, is_new = Message.objects.get_or_create(
            occasion=occasion, to=to, defaults={"subject": one_line, "body": body, "link_for": link_for}
        )
        if is_new:
            queue.queue(message)


def post_password_link(person: User) -> None:
    """Queues an e-mail with a password link.

    At most one is sent in ten minutes while the last still works, so that the public form cannot flood an inbox.
    """
    laboratory = Laboratory.get()
    with translation.override(person.language or (person.customer and person.customer.language) or laboratory.language):
        values = {"laboratory": laboratory.name, "name": person.username}
        body = _(
            "Your user name at %(laboratory)s is %(name)s. Choose your password with the link below, which works "
            "once, for three days. If you did not expect this, ignore it."
        )
        password_state = salted_hmac("password link", f"{person.password}{person.last_login}").hexdigest()[:8]
        occasion = f"password:{person.pk}:{int(timezone.now().timestamp() // 600)}:{password_state}"
        post(person.email, occasion, _("Your password for %(laboratory)s") % values, body % values, link_for=person)


def send(message_id: int) -> None:
    queue.perform(Message, message_id, _deliver, lambda message, sent: None)


def _deliver(message: Message) -> None:
    laboratory, person = Laboratory.get(), message.link_for
    if not (sender := settings.MAIL_FROM or laboratory.email):
        raise Refusal(_("There is no sender. Enter the laboratory's e-mail for replies, or set ROCIO_MAIL_FROM."))
    # The link is made now, so it would work for whoever has the old address.
    if person and not (person.is_active and person.email == message.to):
        raise Refusal(_("Not sent: this address no longer belongs to an account that may sign in."))
    paragraphs = [message.body]
    if person:
        paragraphs.append(settings.PUBLIC_URL + person.password_path())
    paragraphs.append(f"-- \n{laboratory.name}")
    body = "\n\n".join(paragraphs)
    replies = [laboratory.email] if laboratory.email else []
    try:
        EmailMessage(message.subject, body, sender, [message.to], reply_to=replies).send()
    except OSError as error:  # SMTP's errors among them
        raise Refusal(_("The mail server did not take it: %(cause)s") % {"cause": error}) from error
