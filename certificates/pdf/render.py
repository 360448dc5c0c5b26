from collections.abc import Mapping
from typing import Any

from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from lab.pdf.render import logo_url, pdf_of
from metrology.findings import Finding


def certificate_pdf(content: Mapping[str, Any], **marks: Any) -> bytes:
    """`marks` are what only an issued certificate has: its number, verification code and key."""
    context = {
        **content,
        **marks,
        "title": _("Calibration report (Informe de calibración)")
        if content["is_report"]
        else _("Calibration certificate"),
        "logo": logo_url(content["laboratory"]["logo"]),
        "deviations": [{**one, "finding": Finding.from_data(one["finding"])} for one in content["deviations"]],
    }
    return pdf_of(render_to_string("certificates/pdf/certificate.html", context))
