import os
import re
import subprocess
import sys
from contextlib import suppress
from urllib.parse import urlsplit

import psutil
import pytest
from django.conf import settings
from django.db import connection

from portal.stack.home import Home
from portal.stack.postgres import Postgres
from portal.stack.processes import is_alive
from portal.stack.supervisor import kill_marked
from tests.conftest import copy_database, migrated_template

CITYGATE = [sys.executable, str(settings.BASE_DIR / "manage.py")]


class Installation:
    """A home of its own, used as an operator would: through the command, from another folder."""

    def __init__(self, path, **environment):
        self.home = Home(path)
        self.postgres = Postgres(self.home)
        self.environment = {**os.environ, "DATABASE_URL": "", "CITYGATE_HOME": str(path), **environment}
        self.started = []

    def start(self, *arguments, stderr=subprocess.PIPE, **environment):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": stderr}
        environment = {**self.environment, **environment}
        self.started.append(
            subprocess.Popen([*CITYGATE, *arguments], env=environment, cwd="/", text=True, **pipes)
        )
        return self.started[-1]

    def run(self, *arguments, status=0, **environment):
        process = self.start(*arguments, **environment)
        output, errors = process.communicate(timeout=180)
        assert process.returncode == status, errors
        assert "Traceback" not in errors
        return errors if status else output

    def serve(self, port=0, stderr=subprocess.PIPE):
        process = self.start("serve", "--port", str(port), stderr=stderr)
        address = re.search(r"http://127.0.0.1:(\d+)", process.stdout.readline())
        assert address, process.communicate()[1]
        return process, int(address[1])

    def end(self):
        for process in self.started:
            process.kill()
            process.wait()
        if left := self.home.last_run():
            kill_marked(left["mark"])
        self.postgres.stop()


def still_alive(processes):
    return [process for process in processes if is_alive(process)]


def descendant(parent, word):
    """The live child of `parent` whose command line has this word."""
    for child in psutil.Process(parent.pid).children():
        with suppress(psutil.Error):
            if word in " ".join(child.cmdline()):
                return child
    return None


@pytest.fixture
def install(tmp_path):
    made = []

    def make(name="home", **environment):
        made.append(Installation(tmp_path / name, **environment))
        return made[-1]

    yield make
    for installation in made:
        installation.end()


@pytest.fixture
def citygate(install, django_db_setup):
    """An installation that is spared its first migration, where the test run has one to copy."""
    installation = install()
    if settings.EMBEDDED_DATABASE:
        copy_database(migrated_template(), installation.home)
    return installation


@pytest.fixture
def empty_database_url(transactional_db):
    """Another database on the test run's server, which Citygate takes for an external one."""
    ours = connection.settings_dict
    name = f"{ours['NAME']}_other"
    with connection.cursor() as cursor:
        cursor.execute(f'CREATE DATABASE "{name}"')
    if settings.EMBEDDED_DATABASE:
        yield f"postgres://{ours['USER']}@/{name}?host={ours['HOST']}"
    else:
        yield urlsplit(os.environ["DATABASE_URL"])._replace(path=f"/{name}").geturl()
    with connection.cursor() as cursor:
        cursor.execute(f'DROP DATABASE "{name}" WITH (FORCE)')
