import re
from collections.abc import Mapping, Sequence
from typing import Any

from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.html import escape, format_html_join
from django.utils.safestring import mark_safe
from django.utils.translation import gettext as _

from certificates.content import in_its_language, title_of
from certificates.models import Certificate
from certificates.statements import coverage_statement, decision_statement, rests_on_unaccredited
from lab.pdf.render import logo_url, pdf_of, qr_url
from metrology.findings import Finding
from metrology.wording import Sentence

A4_COLUMNS, A4_LABELS = 3, 24
_FORMULA = re.compile(r"(\|C\|(?: \+ U)?|T [−+] U)")


def certificate_html(content: Mapping[str, Any], **marks: Any) -> str:
    """`marks` are what only an issued certificate has: its number, verification code and key."""
    with in_its_language(content):
        context = {
            **content,
            **marks,
            **_verification(content["public_url"], marks.get("verification_code")),
            "revisions": [Sentence(**one) for one in content["revisions"]],
            "rule": content["rule"] and _with_whole_formulas(_(content["rule"])),
            "results": [{**one, "is_unaccredited": rests_on_unaccredited(content, one)} for one in content["results"]],
            "coverage_statement": _with_italic_k(coverage_statement(content)),
            "decision_statement": decision_statement(content),
            "title": title_of(content),
            "logo": logo_url(content["laboratory"]["logo"]),
            "deviations": [{**one, "finding": Finding.from_data(one["finding"])} for one in content["deviations"]],
        }
        return render_to_string("certificates/pdf/certificate.html", context)


def labels_pdf(certificates: Sequence[Certificate], *, on_a4: bool, public_url: str, first: int = 1) -> bytes:
    """`first` is the first free place on a used A4 sheet, counted along its rows."""
    labels = [""] * (first - 1)
    for certificate in certificates:
        with in_its_language(content := certificate.content):
            context = {**content, "record": certificate, **_verification(public_url, certificate.verification_code)}
            labels.append(render_to_string("certificates/pdf/label.html", context))
    each = A4_LABELS if on_a4 else 1
    sheets = [labels[start : start + each] for start in range(0, len(labels), each)]
    return pdf_of(render_to_string("certificates/pdf/labels.html", {"sheets": sheets, "on_a4": on_a4}))


def _with_whole_formulas(sentence: str) -> str:
    """So that no line breaks within one."""
    parts = [*_FORMULA.split(sentence), ""]
    return format_html_join("", '{}<span class="formula">{}</span>', zip(parts[::2], parts[1::2], strict=True))


def _with_italic_k(sentences: str) -> str:
    """As a symbol is set. No line breaks between a figure and its percent sign."""
    return mark_safe(re.sub(r"\bk\b", "<i>k</i>", escape(sentences)).replace(" %", "&nbsp;%"))


def _verification(public_url: str, code: str | None) -> dict[str, str]:
    if not (public_url and code):
        return {}
    address = public_url + reverse("verification", args=[code])
    return {"verification_url": address, "qr": qr_url(address)}
