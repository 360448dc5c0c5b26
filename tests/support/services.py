"""Throwaway PostgreSQL and Redis servers on free loopback ports."""

import os
import pwd
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path
from uuid import uuid4

import pytest


def program(name, package):
    """The program's path. Where the machine lacks it, the test is skipped."""
    found = shutil.which(name) or max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), default=None)
    if not found:
        pytest.skip(f"{name} is not installed (Debian package: {package})")
    return str(found)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_for(condition, what, seconds=90):
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}"
        time.sleep(0.05)
    return outcome


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Postgres:
    def __enter__(self):
        self.bin = Path(program("initdb", "postgresql")).resolve().parent
        self.folder, self.port = Path(tempfile.mkdtemp(prefix="rocio-postgres-")), free_port()
        self.owner = {}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root
            nobody = pwd.getpwnam("nobody")
            self.owner = {"user": nobody.pw_uid, "group": nobody.pw_gid}
            shutil.chown(self.folder, **self.owner)
        self._run("initdb", "-D", "data", "-U", "rocio", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder)

    def start(self):
        options = f"-p {self.port} -h 127.0.0.1 -k {self.folder} -F"
        self._run("pg_ctl", "-D", "data", "-o", options, "-l", "log", "-w", "start")

    def stop(self):
        self._run("pg_ctl", "-D", "data", "-m", "immediate", "-w", "stop")

    def url(self, database="postgres"):
        return f"postgres://rocio@127.0.0.1:{self.port}/{database}"

    def new_database(self):
        name = f"rocio_{uuid4().hex}"
        self.client("createdb", "--maintenance-db", self.url(), name)
        return self.url(name)

    def client(self, name, *arguments):
        subprocess.run([self.bin / name, *arguments], check=True, capture_output=True)

    def _run(self, name, *arguments):
        subprocess.run([self.bin / name, *arguments], cwd=self.folder, check=True, capture_output=True, **self.owner)


class Redis:
    def __enter__(self):
        self.program, self.port = program("redis-server", "redis-server"), free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        arguments = [self.program, "--port", str(self.port), "--bind", "127.0.0.1", "--save", ""]
        self.process = subprocess.Popen(arguments, stdout=subprocess.DEVNULL)
        wait_for(lambda: listens(self.port), "Redis")

    def stop(self):
        self.process.kill()
        self.process.wait()
