"""This app's own routes. `lab.urls` was released as all of the product's, and still names those."""

from django.contrib.auth.views import LogoutView
from django.urls import path

from lab.views import accounts, batches, customers, laboratory, people, queue, second_factor, tokens, trail

urlpatterns = [
    path("healthz", laboratory.health, name="health"),
    path("sign-in/", accounts.SignIn.as_view(), name="sign-in"),
    path("sign-in/code/", second_factor.give_code, name="sign-in-code"),
    path("second-factor/", second_factor.own, name="second-factor"),
    path("people/<int:pk>/second-factor/", second_factor.remove, name="second-factor-remove"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("first-account/<str:token>/", accounts.first_account, name="first-account"),
    path("password/", accounts.change_password, name="change-password"),
    path("password/<int:pk>/<str:token>/", accounts.set_password_by_link, name="set-password"),
    path("password/reset/", accounts.reset_password, name="reset-password"),
    path("language/", accounts.language, name="language"),
    path("quality/audit/", trail.trail, name="trail"),
    path("laboratory/mail/", trail.outbox, name="mail"),
    path("laboratory/mail/<int:pk>/retry/", trail.resend, name="mail-retry"),
    path("tasks/<int:pk>/", batches.batch, name="batch"),
    path("laboratory/queue/", queue.queue, name="queue"),
    path("laboratory/queue/<str:kind>/<int:pk>/retry/", queue.retry, name="queue-retry"),
    path("laboratory/", laboratory.laboratory, name="laboratory"),
    path("laboratory/edit/", laboratory.edit_laboratory, name="laboratory-edit"),
    path("laboratory/logo.png", laboratory.logo, name="logo"),
    path("people/", people.people, name="people"),
    path("people/add/", people.add_person, name="person-add"),
    path("people/<int:pk>/", people.person, name="person"),
    path("people/<int:pk>/edit/", people.edit_person, name="person-edit"),
    path("people/<int:pk>/password-link/", people.password_link, name="person-link"),
    path("customers/", customers.customers, name="customers"),
    path("customers/add/", customers.add_customer, name="customer-add"),
    path("customers/<int:pk>/", customers.customer, name="customer"),
    path("customers/<int:pk>/edit/", customers.edit_customer, name="customer-edit"),
    path("customers/<int:pk>/contacts/add/", customers.add_contact, name="contact-add"),
    path("contacts/<int:pk>/edit/", customers.edit_contact, name="contact-edit"),
    path("contacts/<int:pk>/give-access/", customers.give_contact_access, name="contact-give-access"),
    path("contacts/<int:pk>/end-access/", customers.end_contact_access, name="contact-end-access"),
    path("tokens/", tokens.tokens, name="tokens"),
    path("tokens/<int:pk>/revoke/", tokens.revoke, name="token-revoke"),
]
