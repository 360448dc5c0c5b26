"""File fields that check the content, and keep the file when another field has an error."""

from collections.abc import Callable, Mapping
from io import BytesIO
from pathlib import PurePath
from typing import Any

from django import forms
from django.core import signing
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext as _

from lab.models import StoredFile

MEGABYTE = 2**20
_SIGNER_SALT = "kept upload"


def content_of(upload: UploadedFile, megabytes: int) -> bytes:
    if not upload.size:
        raise ValidationError(_("The file is empty."))
    if upload.size > megabytes * MEGABYTE:
        raise ValidationError(_("The file is larger than the limit of %(size)s MB.") % {"size": megabytes})
    return bytes(upload.read())


def keep_pdf(upload: UploadedFile) -> StoredFile:
    content = content_of(upload, 25)
    if b"%PDF-" not in content[:1024]:
        raise ValidationError(_("This file is not a PDF."))
    return StoredFile.keep(content, upload.name or "document.pdf", "application/pdf")


def keep_logo(upload: UploadedFile) -> StoredFile:
    """Redrawn as a small sRGB PNG: PDF/A takes no CMYK here, and every certificate carries it."""
    from PIL import Image, ImageOps

    content, formats = content_of(upload, 5), ["PNG", "JPEG"]
    try:
        with Image.open(BytesIO(content), formats=formats) as source:
            if source.width * source.height > 25_000_000:
                raise ValidationError(_("The picture has more than 25 million pixels."))
            # Loading would not tell: WeasyPrint makes Pillow accept a picture that is cut short.
            source.verify()
            if source.format != "PNG" and content.rfind(b"\xff\xd9") < content.rfind(b"\xff\xda"):
                raise OSError("The last scan has no end marker.")
        with Image.open(BytesIO(content), formats=formats) as source:
            picture = ImageOps.exif_transpose(source).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise ValidationError(_("This file is not a complete PNG or JPEG image.")) from error
    picture.thumbnail((900, 450))
    png = BytesIO()
    Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture).convert("RGB").save(png, "PNG")
    return StoredFile.keep(png.getvalue(), f"{PurePath(upload.name or 'logo').stem}.png", "image/png")


class KeptFileInput(forms.FileInput):
    template_name = "forms/kept_file.html"

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> Any:
        if upload := files.get(name):
            return upload
        if data.get(f"{name}-remove"):
            return None
        try:
            return signing.loads(data.get(f"{name}-kept", ""), salt=_SIGNER_SALT)
        except signing.BadSignature:
            return None

    def value_omitted_from_data(self, data: Mapping[str, Any], files: Any, name: str) -> bool:
        return False

    def use_required_attribute(self, initial: Any) -> bool:
        return False  # a file may be kept from the last attempt

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        pk = getattr(value, "stored_as", None) if isinstance(value, UploadedFile) else value
        stored = StoredFile.objects.filter(pk=pk).first() if pk else None
        token = signing.dumps(stored.pk, salt=_SIGNER_SALT) if stored else ""
        return {
            **super().get_context(name, None, attrs),
            "kept": stored,
            "token": token,
            "is_optional": not self.is_required,
        }


class StoredFileField(forms.Field):
    def __init__(self, keep: Callable[[UploadedFile], StoredFile], accept: str, **kwargs: Any) -> None:
        super().__init__(widget=KeptFileInput(attrs={"accept": accept}), **{"required": False, **kwargs})
        self.keep = keep

    def to_python(self, value: Any) -> StoredFile | None:
        if not isinstance(value, UploadedFile):
            return StoredFile.objects.filter(pk=value).first() if value else None
        stored = self.keep(value)
        value.stored_as = stored.pk  # type: ignore[attr-defined]
        return stored
