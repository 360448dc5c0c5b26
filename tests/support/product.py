"""The product as its users run it: separate processes on a data folder of their own."""

import os
import re
import shlex
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import yaml

from tests.support.services import free_port, listens, wait_for

ROOT = Path(__file__).parents[2]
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
        command = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"][name]["command"]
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
