from io import BytesIO

from lxml import html
from PIL import Image


def fields_of(response):
    """What a browser would post from the page's main form, untouched."""
    form = html.fromstring(response.text).xpath("//main//form[@method='post'][not(@class='inline')]")[0]
    fields = {}
    for name, value in form.form_values():
        fields.setdefault(name, []).append(value.removeprefix("\n"))
    empty = {field.name: "" for field in form.inputs if field.name and field.get("type") not in ("checkbox", "file")}
    return empty | {name: values[0] if len(values) == 1 else values for name, values in fields.items()}


def picture(mode, kind):
    content = BytesIO()
    Image.new(mode, (2000, 500)).save(content, kind)
    return content.getvalue()
