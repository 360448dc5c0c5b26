"""The product as its users run it: separate processes on a data folder of their own."""

import os
import re
import shlex
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress
from pathlib import Path

import psycopg
import yaml

from tests.support.services import free_port, listens, wait_for

ROOT = Path(__file__).parents[2]
COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
CASES = ROOT / "tests" / "data" / "cases"


class Product:
    def __init__(self, folder, programs=None, **environment):
        self.folder, self.home = folder, folder / "home"
        self.programs = programs or Path(sys.executable).parent
        self.port = free_port()
        self.address = f"http://127.0.0.1:{self.port}"
        inherited = {
            name: value for name, value in os.environ.items() if name not in ("DJANGO_SETTINGS_MODULE", "DATABASE_URL")
        }
        self.environment = {**inherited, "ROCIO_HOME": str(self.home), "PYTHONUNBUFFERED": "1", **environment}
        self.processes = []
        self.log_file = folder / "log.txt"
        folder.mkdir(exist_ok=True)
        self.log_file.touch()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill_all()
        print(self.log)

    @property
    def log(self):
        return self.log_file.read_text()

    def rocio(self, *arguments):
        command = [self.programs / "rocio", *map(str, arguments)]
        done = subprocess.run(
            command, env=self.environment, cwd=self.folder, capture_output=True, text=True, timeout=300
        )
        assert "Traceback" not in done.stderr, done.stderr
        return done

    def connect(self):
        """To its database, past the product."""
        if url := self.environment.get("DATABASE_URL"):
            return closing(psycopg.connect(url, autocommit=True))
        return closing(sqlite3.connect(self.home / "rocio.sqlite3", timeout=60, isolation_level=None))

    def sql(self, statement):
        with self.connect() as database:
            cursor = database.execute(statement)
            return cursor.fetchall() if cursor.description else None

    def python(self, script):
        """Runs the script with the product's settings and data, and returns what it prints."""
        environment = {**self.environment, "DJANGO_SETTINGS_MODULE": "lab.settings"}
        command = [sys.executable, "-c", f"import django; django.setup()\n{script}"]
        done = subprocess.run(command, env=environment, cwd=ROOT, capture_output=True, text=True, timeout=900)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def is_healthy(self, name):
        """Runs a service's health check from docker-compose.yml."""
        kind, *words = COMPOSE["services"][name]["healthcheck"]["test"]
        words = [word.replace("$$", "$").replace(":8000", f":{self.port}") for word in words]
        environment = {**self.environment, "PATH": f"{self.programs}:{os.environ['PATH']}"}
        command = ["sh", "-c", *words] if kind == "CMD-SHELL" else words
        return subprocess.run(command, env=environment, cwd=self.folder, capture_output=True).returncode == 0

    def start(self, program, *arguments):
        with self.log_file.open("a") as log:
            process = subprocess.Popen(
                [self.programs / program, *map(str, arguments)],
                env=self.environment,
                cwd=self.folder,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self.processes.append(process)
        return process

    def kill(self, process):
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        self.processes.remove(process)

    def kill_all(self):
        for process in list(self.processes):
            self.kill(process)

    def serve(self, *flags):
        starts = self.log.count("Data folder")
        process = self.start("rocio", "serve", "--port", self.port, *flags)
        wait_for(lambda: self.log.count("Data folder") > starts or process.poll() is not None, "rocio serve", 240)
        assert process.poll() is None, self.log
        return process

    def start_service(self, name):
        """Runs a service's command from docker-compose.yml, on loopback."""
        command = COMPOSE["services"][name]["command"]
        return self.start(*shlex.split(command.replace("0.0.0.0:8000", f"127.0.0.1:{self.port}")))

    def start_stack(self):
        assert self.start_service("prepare").wait(120) == 0, self.log
        started = {name: self.start_service(name) for name in ("web", "worker", "beat")}
        wait_for(lambda: listens(self.port), "gunicorn")
        return started

    @property
    def first_account_link(self):
        return self.address + re.search(r"/first-account/\w+/", self.log)[0]

    @property
    def demo_password(self):
        return re.search(r"password: (\S+)", self.log)[1]
