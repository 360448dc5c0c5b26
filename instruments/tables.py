import django_tables2 as tables
from django.utils.translation import gettext_lazy as _

from lab.ui.tables import CodeColumn, StateColumn


class InstrumentTable(tables.Table):
    identification = tables.Column(
        _("Serial or laboratory number"), linkify=True, order_by=("serial", "laboratory_number")
    )
    maker = tables.Column()
    model = tables.Column()
    description = tables.Column()
    tag = tables.Column(_("Customer's identification"))
    customer = tables.Column(linkify=True, order_by="customer__search_text")


class EquipmentTable(tables.Table):
    code = CodeColumn(linkify=True)
    description = tables.Column()
    make = tables.Column(_("Maker and model"), order_by=("maker", "model"))
    serial = tables.Column()
    standing = StateColumn()


class StandardTable(EquipmentTable):
    use = tables.Column()

    class Meta:
        sequence = ("...", "use", "standing")
