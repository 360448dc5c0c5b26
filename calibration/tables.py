import django_tables2 as tables
from django.utils.translation import gettext_lazy as _

from lab.ui.tables import CodeColumn, DayColumn, StateColumn


class OrderTable(tables.Table):
    number = CodeColumn(linkify=True, order_by="pk")
    customer = tables.Column(linkify=True, order_by="customer__search_text")
    reference = tables.Column()
    received_on = DayColumn()
    standing = StateColumn()


class JobTable(tables.Table):
    number = CodeColumn(linkify=True, order_by="pk")
    instrument = tables.Column(order_by="instrument__search_text")
    customer = tables.Column(_("Customer"), "order__customer", order_by="order__customer__search_text")
    received_on = DayColumn(accessor="order__received_on")
    run = CodeColumn(linkify=True, order_by="run_id")
    standing = StateColumn()


class RunTable(tables.Table):
    number = CodeColumn(linkify=True, order_by="pk")
    started_on = DayColumn(_("Date"))
    procedure = tables.Column()
    enclosure = tables.Column(_("Chamber or generator"), orderable=False)
    jobs = tables.Column(_("Jobs"), "jobs__count", orderable=False)
    standing = StateColumn()
