"""Text that people paste, and the rules of PDF/A that it or a logo could break."""

import re
import zlib

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from calibration.actions import jobs
from calibration.review import Review
from certificates.models import Certificate
from instruments.actions.equipment import set_status
from instruments.models import Status
from lab.errors import Refusal
from lab.models import Laboratory, StoredFile
from lab.pdf.render import pdf_of
from tests.support.certificates import reopened, shown
from tests.support.forms import fields_of, picture
from tests.support.laboratory import change
from tests.support.pdfs import needs_pdf, poppler, text_of
from tests.support.quality import approve, fresh

pytestmark = [pytest.mark.slow, needs_pdf]


def unpacked(pdf):
    """The file, with its compressed streams opened."""
    streams = re.findall(rb"stream\r?\n(x[\x01\x9c\xda].*?)endstream", pdf, re.DOTALL)
    return pdf + b"".join(zlib.decompressobj().decompress(stream) for stream in streams)


def assert_is_printed_in_its_own_font(pdf):
    """No glyph is number 0, the empty box, and none comes from a font of the machine."""
    runs = re.findall(rb"<([0-9a-f]+)>", b"".join(re.findall(rb"\[<.*?\] TJ", unpacked(pdf))))
    assert runs and b"0000" not in [run[at : at + 4] for run in runs for at in range(0, len(run), 4)]
    assert all("+Certificate" in line for line in poppler("pdffonts", pdf).splitlines()[2:])


@pytest.mark.parametrize("mode", ["RGB", "RGBA"])
def test_a_logo_is_not_marked_for_interpolation(lab, mode):
    change(Laboratory.get(), logo=StoredFile.keep(picture(mode, "PNG"), "logo.png", "image/png"))
    pdf = lab.issued().file.read()
    assert b"/Interpolate true" not in unpacked(pdf)
    assert "image" in poppler("pdfimages", pdf, "-list")


def test_words_symbols_become_plain_ones_at_entry(lab):
    job = lab.receive(
        lab.add_instrument(model="TH\u200b-1\u202a"), remarks="\uf0b7 20 \uf0b0C \uf0b1 1\x0b\uf0b7 3 \uf06dm"
    )
    assert (job.instrument.model, job.remarks) == ("TH-1", "• 20 °C ± 1\n• 3 µm")


def test_text_that_was_stored_as_pasted_is_printed_plain(lab):
    job = lab.receive()
    change(job, remarks="\uf0b7 20 \uf0b0C → Peru\u0301 ＡＢ")
    certificate = lab.issued(lab.measured(job))
    assert "• 20 °C -> Perú AB" in text_of(certificate.file.read())
    assert "• 20 °C -&gt; Perú AB" in certificate.dcc.read().decode()
    assert_is_printed_in_its_own_font(certificate.file.read())


@pytest.mark.parametrize("control", ["\u202e", "\u2067", "\x1b", "\x7f", "\x9b"])
def test_a_control_character_is_refused_at_its_field(lab, as_, control):
    instrument, client = lab.add_instrument(), as_(lab.technician)
    url = reverse("instrument-edit", args=[instrument.pk])
    response = client.post(url, {**fields_of(client.get(url)), "model": f"TH{control}-12"})
    assert f"(U+{ord(control):04X}) at position 3" in response.context["form"].errors["model"][0]
    with pytest.raises(ValidationError, match="control character"):
        lab.add_customer(f"A{control}B")
    job = lab.computed()
    with pytest.raises(Refusal, match="control character"):
        jobs.give_reasons(lab.technician, job, {Review(job).findings[0].key: f"A{control}B"})


def test_one_that_was_stored_does_not_hold_up_a_suspension(lab):
    change(lab.standard, model="TH\u202e-12")
    set_status(lab.manager, fresh(lab.standard), Status.SUSPENDED, "Dropped")
    assert fresh(lab.standard).status == Status.SUSPENDED


@pytest.mark.parametrize(
    ("record", "field", "text", "named"),
    [
        ("customer", "name", "한국 Ltd", "Customer, name: “한” (U+D55C), “국” (U+AD6D)"),
        ("instrument", "model", "TH\u202e-12", "Item calibrated, model: U+202E"),
        ("job", "remarks", "Fine 👍", "Job, remarks for the certificate: “👍” (U+1F44D)"),
        ("certificate", "issuer", "計量", "PAT-01, issued by: “計”"),
        ("signatory", "title", "✓", "Approved by, "),
    ],
)
def test_approval_is_refused_for_a_missing_glyph_and_names_the_field(lab, as_, record, field, text, named):
    job = lab.measured()
    change({"instrument": job.instrument, "job": job}.get(record) or getattr(lab, record), **{field: text})
    job = lab.submitted(job)
    with pytest.raises(Refusal, match=re.escape(named)):
        approve(lab, job)
    assert not Certificate.objects.exists()
    assert (named in shown(as_(lab.technician).get(job.get_absolute_url()))) is (record != "signatory")


def test_a_reason_with_a_missing_glyph_is_named_too(lab):
    job = reopened(lab, lab.issued(), "Wrong 🙈", serial="OTHER")
    with pytest.raises(Refusal, match="Reason for the amendment"):
        lab.approved(job)


def test_text_that_nobody_can_correct_leaves_no_empty_box():
    pdf = pdf_of("<p>한 \uf0b0 ←b></p>")
    assert "\ufffd ° <-b>" in text_of(pdf)
    assert_is_printed_in_its_own_font(pdf)
