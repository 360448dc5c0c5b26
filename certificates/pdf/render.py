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
    """The certificate as HTML. `marks` are what only an issued one has: its number, verification code and key."""
    with in_its_language(content):
        context = {
            **content,
            **marks,
            **_verification(content["public_url"], marks.get("verification_code")),
            "revisions": [Sentence(**sentence) for sentence in content["revisions"]],
            "rule": content["rule"] and _with_whole_formulas(_(content["rule"])),
            "results": [
                {**result, "is_unaccredited": rests_on_unaccredited(content, result)} for result in content["results"]
            ],
            "coverage_statement": _with_italic_k(coverage_statement(content)),
            "decision_statement": decision_statement(content),
            "title": title_of(content),
            "logo": logo_url(content["laboratory"]["logo"]),
            "deviations": [
                {**deviation, "finding": Finding.from_data(deviation["finding"])} for deviation in content["deviations"]
            ],
        }
        return render_to_string("certificates/pdf/certificate.html", context)


def labels_pdf(certificates: Sequence[Certificate], *, on_a4: bool, public_url: str, first: int = 1) -> bytes:
    """The labels as a PDF. `first` is the first free place on a used A4 sheet, counted along its rows."""
    labels = [""] * (first - 1)
    for certificate in certificates:
        content = certificate.content
        with in_its_language(content):
            context = {**content, "record": certificate, **_verification(public_url, certificate.verification_code)}
            labels.append(render_to_string("certificates/pdf/label.html", context))
    per_sheet = A4_LABELS if on_a4 else 1
    sheets = [labels[start : start + per_sheet] for start in range(0, len(labels), per_sheet)]
    return pdf_of(render_to_string("certificates/pdf/labels.html", {"sheets": sheets, "on_a4": on_a4}))


def _with_whole_formulas(sentence: str) -> str:
    """Wraps each formula in a span, so that no line breaks within one."""
    parts = [*_FORMULA.split(sentence), ""]
    return format_html_join("", '{}<span class="formula">{}</span>', zip(parts[::2], parts[1::2], strict=True))


def _with_italic_k(sentences: str) -> str:
    """Sets the symbol k in italics, and keeps each figure on one line with its percent sign."""
    return mark_safe(re.sub(r"\bk\b", "<i>k</i>", escape(sentences)).replace(" %", "&nbsp;%"))


def _verification(public_url: str, code: str | None) -> dict[str, str]:
    if not (public_url and code):
        return {}
    address = public_url + reverse("verification", args=[code])
    return {"verification_url": address, "qr": qr_url(address)}
