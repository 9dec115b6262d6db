"""Solving and verifying on a service, with the same results as here."""

import json
import secrets
import time
from collections.abc import Iterator, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

import httpx

from thetabound.cli.answers import Answers
from thetabound.cli.exit_codes import CommandError
from thetabound.cli.inputs import Inputs, name_hint, read_input
from thetabound.cli.interrupts import Interrupts
from thetabound.cli.progress import ProgressBar
from thetabound.model.errors import InputError
from thetabound.model.wording import Fields

# An accepted job outlives a restart of its service, so the command waits this long for one.
PATIENCE_SECONDS = 120
RETRY_SECONDS = 1.0
_RETRIED_STATUSES = (429, 502, 503, 504)


class _Client:
    def __init__(self, url: str, key: str | None) -> None:
        if key and not (key.isascii() and key.isprintable()):
            raise InputError("--api-key must be printable ASCII")
        try:
            self._http = httpx.Client(
                base_url=url if "://" in url else f"http://{url}",
                headers={"Authorization": f"Bearer {key}"} if key else {},
                timeout=httpx.Timeout(300, connect=10),
            )
        except httpx.InvalidURL:
            raise InputError("--server must be a URL such as http://localhost:8000") from None
        self._reached = False

    def close(self) -> None:
        self._http.close()

    def submit(self, kind: str, files: Mapping[str, tuple[str, bytes]], given: Mapping[str, Any]) -> Fields:
        fields = {
            name: value if isinstance(value, str) else json.dumps(value) for name, value in given.items()
        }
        headers = {"Prefer": "wait=0.5", "Idempotency-Key": secrets.token_hex(16)}
        return self._job("POST", f"v1/{kind}", data=fields, files=files, headers=headers)

    def finished(self, job: Fields, bar: ProgressBar, interrupts: Interrupts) -> Fields:
        while job["state"] in ("queued", "running"):
            _show(job, bar)
            if interrupts.received:
                job = self._job("POST", f"v1/jobs/{job['id']}/cancel")
            else:
                job = self._job("GET", f"v1/jobs/{job['id']}", headers={"Prefer": "wait=0.3"})
        if job["state"] == "failed":
            raise CommandError(f"job {job['id']} failed: {job['error']['detail']}")
        if job["state"] == "cancelled" and not (job["result"] or job["results"] or interrupts.received):
            cause = f": {job['error']['detail']}" if job["error"] else ""
            raise CommandError(f"job {job['id']} was cancelled before it had proven anything{cause}")
        return job

    def certificate(self, job: Fields, index: int) -> Iterator[bytes]:
        yield self._request("GET", f"v1/jobs/{job['id']}/certificate", params={"index": index}).content

    def _job(self, method: str, path: str, **parts: Any) -> Fields:
        response = self._request(method, path, **parts)
        if response.headers.get("content-type") != "application/json":
            raise CommandError(f"{self._http.base_url.host} does not answer like a thetabound service")
        job: Fields = response.json()
        return job

    def _request(self, method: str, path: str, **parts: Any) -> httpx.Response:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while True:
            try:
                response = self._http.request(method, path, **parts)
            except httpx.HTTPError as error:
                if not self._reached or time.monotonic() > deadline:
                    raise CommandError(
                        f"cannot reach the service at {self._http.base_url.host}: {error}"
                    ) from None
            else:
                self._reached = True
                if response.is_success:
                    return response
                if response.status_code not in _RETRIED_STATUSES or time.monotonic() > deadline:
                    raise _refusal(response)
            time.sleep(RETRY_SECONDS)


def solve_there(
    url: str,
    key: str | None,
    kind: str,
    inputs: Inputs,
    given: Mapping[str, Any],
    answers: Answers,
    bar: ProgressBar,
) -> int | None:
    """Deliver the results of one job for each input. Returns the signal that cancelled them, if any."""
    with closing(_Client(url, key)) as client:
        for path in inputs.paths:
            try:
                data = read_input(path)
                with Interrupts() as interrupts:
                    job = client.submit(kind, {"file": (_filename(name_hint(path)), data)}, given)
                    job = client.finished(job, bar, interrupts)
            except InputError as error:
                inputs.refuse(path, error)
                continue
            if job["results"] is not None:
                answers.expect_several()
            for index, result in enumerate(filter(None, job["results"] or [job["result"]])):
                answers.deliver({"file": path, "index": index + 1}, result, client.certificate(job, index))
            if interrupts.received:
                return interrupts.received
            _require_every_result(job)
    return None


def verify_there(
    url: str,
    key: str | None,
    data: bytes,
    name: str | None,
    certificate: bytes | Path,
    given: Mapping[str, Any],
) -> Fields:
    proof = certificate if isinstance(certificate, bytes) else certificate.read_bytes()
    files = {"file": (_filename(name), data), "certificate": ("certificate", proof)}
    with closing(_Client(url, key)) as client, Interrupts() as interrupts, ProgressBar(None) as bar:
        job = client.finished(client.submit("verify", files, given), bar, interrupts)
    verdict: Fields | None = job["result"]
    if verdict is None:
        raise KeyboardInterrupt
    return verdict


def _require_every_result(job: Fields) -> None:
    """The service's time limit, or someone's cancel, may have cut a list short."""
    if job["state"] == "cancelled" and job["results"] is not None:
        cause = job["error"]["detail"] if job["error"] else "it was cancelled"
        raise CommandError(f"job {job['id']} ended after {len(job['results'])} results: {cause}")


def _filename(path: str | None) -> str:
    return Path(path or "input").name.encode(errors="replace").decode()


def _show(job: Fields, bar: ProgressBar) -> None:
    progress = job["progress"]
    if job.get("waiting_for") == "worker":
        bar.say(f"job {job['id']} waits for a worker", 0)
    elif job["state"] == "queued" or progress is None:
        bar.say(f"job {job['id']} is {job['state']}", 0)
    elif job["problem"] == "verify":
        bar.say(f"checking the certificate: {progress['completed']}% of its tree", progress["elapsed"])
    elif "total" in progress:
        bar.say(f"{progress['completed']} of {progress['total']} done", progress["elapsed"])
    else:
        bar.show(progress)


def _refusal(response: httpx.Response) -> Exception:
    if response.headers.get("content-type") != "application/problem+json":
        return CommandError(f"the service answered {response.status_code} {response.reason_phrase}")
    detail = response.json()["detail"]
    if response.status_code == 401:
        return InputError("the service needs a key that it knows: give --api-key or THETABOUND_API_KEY")
    return InputError(detail) if response.status_code in (400, 413, 422) else CommandError(detail)
