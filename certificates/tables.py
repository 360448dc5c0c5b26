import django_tables2 as tables
from django.utils.translation import gettext_lazy as _

from lab.ui.tables import CellColumn, CodeColumn, DayColumn, StateColumn


class CertificateTable(tables.Table):
    number = CodeColumn(linkify=True, order_by="pk")
    instrument = tables.Column(_("Instrument"), "job__instrument", order_by="job__instrument__search_text")
    customer = tables.Column(order_by="customer__search_text")
    order = CodeColumn(_("Order"), "job__order", order_by="job__order_id")
    issued_on = DayColumn()
    standing = StateColumn()
    download = CellColumn(
        template_name="certificates/download_link.html",
        verbose_name=_("File"),
        orderable=False,
        exclude_from_export=True,
    )


class CustomerCertificateTable(CertificateTable):
    class Meta:
        exclude = ("customer",)
