import django_tables2 as tables
from django.utils.translation import gettext_lazy as _

from lab.ui.tables import CellColumn, CodeColumn, DayColumn


class RelianceTable(tables.Table):
    number = CodeColumn(linkify=True, order_by="pk")
    measured_on = DayColumn(_("Measured on"), "run__started_on")
    instrument = tables.Column(orderable=False)
    customer = tables.Column(_("Customer"), "order__customer", linkify=True, order_by="order__customer__search_text")
    issued = CellColumn(template_name="quality/job_certificates.html", verbose_name=_("Certificates"), orderable=False)
