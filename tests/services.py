"""Real services, workers and Postgres servers, on loopback and in folders of their own."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import cache
from itertools import count
from pathlib import Path

import httpx
import networkx as nx
import psutil
import psycopg

PETERSEN = {"edges": list(nx.petersen_graph().edges)}
PENTAGON = b"1 2\n2 3\n3 4\n4 5\n5 1\n"
# Only a time limit or a cancel ends a job with these options on a random graph.
UNREACHABLE = {"bounds": "theta_prime", "tolerance": 1e-17}


def edge_list(order, density, seed=0):
    return "".join(f"{u} {v}\n" for u, v in nx.gnp_random_graph(order, density, seed).edges).encode()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def eventually(probe, seconds=120):
    """The first true value of `probe`. The deadline only keeps a broken service from hanging the tests."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(httpx.TransportError):
            if value := probe():
                return value
        time.sleep(0.05)
    raise TimeoutError("the awaited state never came")


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@cache
def compile_kernels():
    """Once, so that no test's time limit runs out while a solver compiles."""
    program = "from thetabound.pipeline.kernels import compile_all; compile_all()"
    subprocess.run([sys.executable, "-c", program], check=True, stderr=subprocess.DEVNULL)


class Command(AbstractContextManager):
    """A long-running thetabound command. `settings` become its THETABOUND_* variables."""

    numbers = count()

    def __init__(self, folder, words, **settings):
        compile_kernels()
        Path(folder).mkdir(parents=True, exist_ok=True)
        self.log_path = Path(folder, f"log-{next(self.numbers)}.txt")
        self._words = [sys.executable, "-m", "thetabound", *words, "--data-dir", str(folder)]
        self._environment = {name: value for name, value in os.environ.items() if "THETABOUND" not in name}
        self._environment |= {f"THETABOUND_{name.upper()}": str(value) for name, value in settings.items()}
        self.start()

    def start(self):
        with self.log_path.open("ab") as log:
            self.process = subprocess.Popen(self._words, env=self._environment, stdout=log, stderr=log)

    @property
    def log(self):
        return self.log_path.read_text()

    def family(self):
        root = psutil.Process(self.process.pid)
        return [root, *root.children(recursive=True)]

    def running(self, function):
        """The live processes that were started on this function, such as solve_for_worker."""
        found = []
        for process in self.family():
            with suppress(psutil.NoSuchProcess):
                if f"m.{function}()" in " ".join(process.cmdline()):
                    found.append(process)
        return found

    def background_solver(self):
        """A solver of any queue but the fast one, if there is one. Only they lower their priority."""
        with suppress(psutil.NoSuchProcess):
            own = psutil.Process(self.process.pid).nice()
            return next((solver for solver in self.running("solve_for_worker") if solver.nice() > own), None)

    def kill(self, *, whole_family):
        """SIGKILL. Whatever it had started must end too, by itself if need be."""
        family = self.family()
        for process in family if whole_family else family[:1]:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self.process.wait()
        eventually(lambda: all(map(is_gone, family)))

    def __exit__(self, *_):
        if self.process.poll() is None:
            self.kill(whole_family=True)


class Worker(Command):
    def __init__(self, folder, **settings):
        super().__init__(folder, ["worker"], **settings)

    def ready(self):
        eventually(lambda: "is ready" in self.log)
        return self


class Service(Command):
    def __init__(self, folder, workers=1, **settings):
        self.url = f"http://127.0.0.1:{(port := free_port())}"
        self.http = httpx.Client(base_url=self.url, timeout=180, trust_env=False)
        super().__init__(folder, ["serve", "--port", str(port), "--workers", str(workers)], **settings)

    def start(self):
        super().start()
        eventually(lambda: self.process.poll() is not None or self.http.get("/readyz").is_success)
        assert self.process.poll() is None, self.log

    def __exit__(self, *_):
        self.http.close()
        super().__exit__()

    def solve(self, kind="clique", *, headers=None, **parts):
        """The finished job."""
        response = self.http.post(f"/v1/{kind}", headers={"Prefer": "wait=150", **(headers or {})}, **parts)
        assert response.status_code == 200, response.text
        return response.json()

    def submit(self, content, headers=None, **options):
        """The id of a clique job that is not waited for."""
        headers = {"Prefer": "respond-async", **(headers or {})}
        return (
            self.http.post("/v1/clique", content=content, params=options, headers=headers)
            .raise_for_status()
            .json()["id"]
        )

    @contextmanager
    def busy(self):
        """Holds the main queue with a job that does not end, and gives that job's id."""
        job_id = self.submit(edge_list(330, 0.6), **UNREACHABLE)
        try:
            self.under_way(job_id)
            yield job_id
        finally:
            self.http.delete(f"/v1/jobs/{job_id}")

    def job(self, job_id):
        return self.http.get(f"/v1/jobs/{job_id}").json()

    def until(self, job_id, condition):
        return eventually(lambda: (job := self.job(job_id)).get("state") and condition(job) and job)

    def under_way(self, job_id, seconds=0):
        return self.until(job_id, lambda job: job["progress"] and job["progress"]["elapsed"] >= seconds)

    def finished(self, job_id):
        return self.until(job_id, lambda job: job["finished_at"])

    def certificate(self, job_id, **params):
        return self.http.get(f"/v1/jobs/{job_id}/certificate", params=params).raise_for_status().content


class Postgres(AbstractContextManager):
    """A server of its own. Postgres refuses to run as root, so there it runs as nobody."""

    def __init__(self):
        self._folder, self._port, self._names = Path(tempfile.mkdtemp()), free_port(), count()
        self._user = {}
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            import pwd

            nobody = pwd.getpwnam("nobody")
            os.chown(self._folder, nobody.pw_uid, nobody.pw_gid)
            self._user = {"user": nobody.pw_uid, "group": nobody.pw_gid}
        self._run("initdb", "--username=test", "--auth=trust", "--no-sync", "--encoding=UTF8", "--locale=C")
        self.start()

    @staticmethod
    def programs():
        found = shutil.which("pg_ctl") or max(Path("/usr/lib/postgresql").glob("*/bin/pg_ctl"), default=None)
        return found and Path(found).parent

    def start(self):
        options = f"-p {self._port} -c listen_addresses=127.0.0.1 -c unix_socket_directories=''"
        self._run("pg_ctl", "start", "--wait", "--log", str(self._folder / "log"), "--options", options)

    def stop(self):
        self._run("pg_ctl", "stop", "--mode=immediate")

    def new_database(self):
        server, name = f"postgresql://test@127.0.0.1:{self._port}", f"jobs{next(self._names)}"
        with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"{server}/{name}"

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self._folder)

    def _run(self, program, *words):
        command = [self.programs() / program, "--pgdata", self._folder / "data", *words]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL, cwd=self._folder, **self._user)
