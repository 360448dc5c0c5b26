import os
from collections.abc import Iterable
from tempfile import SpooledTemporaryFile
from wsgiref.types import StartResponse, WSGIEnvironment

from django.conf import settings
from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "lab.settings")
_django = get_wsgi_application()


def application(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
    """Gives a chunked body its length. gunicorn states none, and Django would then read nothing."""
    if environ.get("CONTENT_LENGTH") or "chunked" not in environ.get("HTTP_TRANSFER_ENCODING", "").lower():
        return _django(environ, start_response)
    with SpooledTemporaryFile(2**20) as body:
        while body.tell() <= settings.LARGEST_REQUEST and (chunk := environ["wsgi.input"].read(2**16)):
            body.write(chunk)
        length = body.tell()
        body.seek(0)
        return _django({**environ, "CONTENT_LENGTH": str(length), "wsgi.input": body}, start_response)
