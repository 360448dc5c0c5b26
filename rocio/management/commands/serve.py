import json
import os
import signal
import socket
import sys
from typing import Any

from django.conf import settings
from django.core.management.base import CommandError, CommandParser
from django.core.wsgi import get_wsgi_application
from django.db import connection, connections
from waitress import create_server
from waitress.channel import HTTPChannel
from waitress.task import ErrorTask

from lab.api import errors
from lab.operations import embedded_worker
from lab.ui.error_pages import is_for_api
from rocio.management.commands import prepare

EVERY_INTERFACE = ("0.0.0.0", "::")


class _Refusal(ErrorTask):
    """What waitress refuses before Django sees it gets the API's form of error too."""

    def execute(self) -> None:
        error, path = self.request.error, getattr(self.request, "path", "")
        if not (is_for_api(path) and error.code in errors.CODES):
            super().execute()
            return
        body = json.dumps(errors.body(error.code, f"{error.reason}: {error.body}")).encode()
        self.status, self.content_length = f"{error.code} {error.reason}", len(body)
        self.response_headers.append(("Content-Type", "application/json"))
        self.set_close_on_finish()
        self.write(body)


class _Channel(HTTPChannel):
    error_task_class = _Refusal


class Command(prepare.Command):
    help = "Migrates, then serves the laboratory with a worker in the same process."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--host", default="127.0.0.1", help="0.0.0.0 lets other computers in (default: this one only)"
        )
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--demo", action="store_true", help="serve the demo laboratory, from a folder of its own")

    def handle(self, *args: Any, **options: Any) -> None:
        host = options["host"]
        url_host = f"[{host}]" if ":" in host else host
        # Bound first: a second start must fail before it touches the first one's work.
        listener = _listen(host, options["port"])
        self.prepare(with_demo=options["demo"])
        if host not in EVERY_INTERFACE:
            settings.ALLOWED_HOSTS.append(url_host)
        elif not (settings.PUBLIC_URL or os.environ.get("ROCIO_ALLOWED_HOSTS")):
            settings.ALLOWED_HOSTS.append("*")  # a tablet reaches it by whatever address the network gives it

        server = create_server(
            get_wsgi_application(),
            sockets=[listener],
            threads=8,
            ident="Rocio",
            max_request_body_size=settings.LARGEST_REQUEST,
            # Otherwise waitress drops X-Forwarded-Proto, and each request is redirected to HTTPS for ever.
            clear_untrusted_proxy_headers=not settings.SECURE_PROXY_SSL_HEADER,
        )
        server.channel_class = _Channel
        embedded_worker.start_worker()
        shown = "127.0.0.1" if host in EVERY_INTERFACE else url_host
        address = settings.PUBLIC_URL or f"http://{shown}:{listener.getsockname()[1]}"
        self.stdout.write(f"Rocío is running at {address}  (Ctrl+C stops it)")
        self.welcome(address)
        # SQLite removes its working files with the last connection, and on a full disk could not make them again.
        if connection.vendor != "sqlite":
            connections.close_all()
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
        server.run()


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        raise CommandError(
            f"Cannot listen on {host} port {port}: {error}. Choose another with --host or --port."
        ) from error
