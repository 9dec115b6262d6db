"""Run the command, the service and the page of the read-only thetabound beside this Python."""

import json
import os
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path

import httpx

COMMAND = Path(sys.executable).with_name("thetabound")
CHECKOUT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("THETABOUND_TEST_DATA", CHECKOUT.parent / "shared" / "data"))
STATIC_SOURCE = CHECKOUT / "app" / "thetabound" / "service" / "http" / "static"
PENTAGON = b"1 2\n2 3\n3 4\n4 5\n5 1\n"
START_SECONDS = 120


def check_package():
    package = Path(str(files("thetabound")))
    assert package.is_relative_to(sys.prefix), f"thetabound was imported from {package}"
    assert (package / "py.typed").is_file()
    for folder in (package, Path.home()):
        assert not os.access(folder, os.W_OK, effective_ids=True), f"{folder} is not read-only"


def check_command(folder):
    def run(*words):
        return subprocess.check_output([COMMAND, *words], input=PENTAGON, cwd=folder)

    for solver in ("native", "scs"):
        result = json.loads(run("clique", "-", "--json", "--solver", solver, "--certificate", "proof"))
        assert (result["lower_bound"], result["upper_bound"]) == (2, 2), result
        assert json.loads(run("verify", "-", "proof", "--json"))["valid"]


def check_kernels(folder):
    """Closing this graph takes the compiled search, whose cache must find a folder that it can write."""
    graph = DATA / "dimacs" / "brock200_1.clq"
    solved = subprocess.check_output(
        [COMMAND, "clique", graph, "--json", "--certificate", "proof"], cwd=folder
    )
    verified = subprocess.check_output([COMMAND, "verify", graph, "proof", "--json"], cwd=folder)
    for answer in map(json.loads, (solved, verified)):
        assert (answer["lower_bound"], answer["upper_bound"]) == (21, 21), answer


def check_service(client):
    job = client.post("/v1/clique", content=PENTAGON, headers={"Prefer": "wait=60"}).raise_for_status().json()
    assert job["result"]["upper_bound"] == 2, job
    client.get("/docs").raise_for_status()


def check_page(client):
    assert "<title>thetabound" in client.get("/").raise_for_status().text
    for source in STATIC_SOURCE.iterdir():
        if source.name != "index.html":
            assert client.get(f"/assets/{source.name}").content == source.read_bytes(), source.name


@contextmanager
def service(folder):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
    process = subprocess.Popen([COMMAND, "serve", "--port", str(port)], cwd=folder)
    try:
        with httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=90, trust_env=False) as client:
            deadline = time.monotonic() + START_SECONDS
            while not is_ready(client):
                assert process.poll() is None, "the service ended"
                assert time.monotonic() < deadline, "the service never became ready"
                time.sleep(0.2)
            yield client
    finally:
        process.terminate()
        process.wait()


def is_ready(client):
    try:
        return client.get("/readyz").is_success
    except httpx.TransportError:
        return False


if __name__ == "__main__":
    check_package()
    with tempfile.TemporaryDirectory() as scratch:
        check_command(scratch)
        check_kernels(scratch)
        with service(scratch) as service_client:
            check_service(service_client)
            check_page(service_client)
    print("The command, the service and the page work from the installed package.")
