"""The page, in real Chromium against a real service."""

import json
import os
import shutil
import subprocess
import sys

import pytest
from playwright.sync_api import expect, sync_playwright

import thetabound
from tests.services import PENTAGON, UNREACHABLE, Service, edge_list
from tests.support import missing

OFFLINE = [
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
MARKUP = "<img/src=x/onerror=alert(1)>"

expect.set_options(timeout=90_000)


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        missing("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=OFFLINE)


@pytest.fixture(scope="module")
def service(browser, tmp_path_factory):
    with Service(tmp_path_factory.mktemp("page")) as running:
        yield running


@pytest.fixture
def page(browser, service):
    """A phone in dark mode. Any script error, breach of the policy or request elsewhere fails the test."""
    faults = []
    with browser.new_context(viewport={"width": 375, "height": 700}, color_scheme="dark") as context:
        tab = context.new_page()
        tab.on("pageerror", lambda error: faults.append(error))
        tab.on(
            "dialog", lambda dialog: dialog.accept() if dialog.type == "confirm" else faults.append(dialog)
        )
        tab.on("console", lambda message: "Content Security" in message.text and faults.append(message.text))
        tab.on("request", lambda request: "//127.0.0.1:" in request.url or faults.append(request.url))
        assert "default-src 'none'" in tab.goto(service.url).headers["content-security-policy"]
        yield tab
    assert faults == []


def choose(page, chooser, name, content):
    page.locator(chooser).set_input_files({"name": name, "mimeType": "text/plain", "buffer": content})


def upload(page, name, content):
    choose(page, "#file", name, content)
    page.get_by_role("button", name="Prove it").click()


def downloaded(page, button):
    with page.expect_download() as download:
        page.get_by_role("button", name=button).click()
    return download.value.path()


def test_upload_result_downloads_and_reload(page, tmp_path):
    (path := tmp_path / "it's $HOME.clq").write_text("p edge 5 6\ne 1 2\ne 2 3\ne 3 4\ne 4 5\ne 5 1\ne 5 5\n")
    upload(page, path.name, path.read_bytes())
    for _ in range(2):
        expect(page.locator("#headline")).to_have_text("The largest clique has 2 vertices: proven")
        expect(page.locator("#reading")).to_contain_text("dimacs: 5 vertices, 5 edges")
        expect(page.locator("#warnings")).to_contain_text("self-loop")
        expect(page.locator("#axis")).to_contain_text("θ′ 2.23607")
        expect(page.locator("#drawing circle.lower")).to_have_count(2)
        page.reload()
    assert json.loads(downloaded(page, "Download result").read_text())["upper_bound"] == 2
    assert thetabound.verify(path, downloaded(page, "Download certificate")).valid
    for button, runner, answer in [
        ("curl", ["sh", "-c"], '"upper_bound": 2'),
        ("Python", [sys.executable, "-c"], "2 vertices"),
    ]:
        page.get_by_role("button", name=f"Copy as {button}").click()
        words = [*runner, page.locator("#snippet").inner_text()]
        assert answer in subprocess.check_output(
            words, cwd=tmp_path, text=True, env=os.environ | {"no_proxy": "*"}
        )
    expect(page.locator("#recent")).to_contain_text(path.name)
    assert page.evaluate("() => document.documentElement.scrollWidth") == 375


@pytest.mark.slow
def test_progress_reload_and_cancel(page):
    page.get_by_label("branch", exact=True).check()
    upload(page, "dense.txt", edge_list(300, 0.9))
    expect(page.locator("#status")).to_contain_text("Working on branch")
    page.reload()
    expect(page.locator("#plot path.upper")).to_be_attached()
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#status")).to_contain_text("Cancelled")
    expect(page.locator("#headline")).to_contain_text("between")
    expect(page.locator("#drawing canvas")).to_be_visible()


def test_a_bad_file_replaces_the_last_answer_with_its_error(page):
    upload(page, "good.txt", PENTAGON)
    expect(page.locator("#headline")).to_contain_text("proven")
    upload(page, "bad.clq", f"p edge 3 1\ne 1 {MARKUP}\n".encode())
    error = page.locator("#request-error")
    expect(error).to_contain_text("line 2")
    expect(error).to_contain_text(MARKUP)
    expect(error).to_be_in_viewport(ratio=1)
    assert "proven" not in page.locator("body").inner_text()
    assert "job=" not in page.url


def test_the_default_request_is_that_of_the_api(page, service):
    graph = edge_list(40, 0.5, seed=3)
    upload(page, "graph.txt", graph)
    expect(page.locator("#actions")).to_be_visible()
    job = service.job(page.url.rpartition("=")[2])
    assert job["given_options"] == []
    assert job["result"]["options"] == service.solve(content=graph)["result"]["options"]


def test_the_form_says_how_to_read_and_the_page_shows_how_it_was_read(page):
    page.get_by_label("Format").select_option("csv")
    page.get_by_label("Columns").fill("giver,taker")
    choose(page, "#weights", "weights.txt", b"ann 2.5\nbob 1\ncy 1\n")
    page.get_by_label("θ", exact=True).check()
    page.get_by_label("from both sides").check()
    upload(page, "gifts.txt", b"year,giver,taker\n2020,ann,bob\n2021,bob,cy\n")
    expect(page.locator("#headline")).to_have_text("The heaviest clique weighs 3.5: proven")
    expect(page.locator("#reading")).to_contain_text(
        "csv: 3 vertices, 2 edges, weighted, from the columns giver"
    )
    expect(page.locator("#sample")).to_contain_text("ann – bob; bob – cy. First weights: ann weighs 2.5")
    expect(page.locator("#bounds")).to_contain_text("θ lies in [3.")


def test_a_weight_attribute(page):
    graph = {"nodes": [{"id": 1, "mass": 4}, {"id": 2, "mass": 5}], "links": [{"source": 1, "target": 2}]}
    page.get_by_label("Weight attribute").fill("mass")
    upload(page, "graph.json", json.dumps(graph).encode())
    expect(page.locator("#headline")).to_contain_text("weighs 9")


def test_many_graphs_give_a_sortable_table_with_certificates(page):
    upload(page, "three.g6", b"Bw\n@\nA_\n")
    numbers = page.locator("#results tbody td:first-child")
    expect(numbers).to_have_text(["1", "2", "3"])
    for order in (["2", "3", "1"], ["1", "3", "2"]):
        page.get_by_role("button", name="Upper").click()
        expect(numbers).to_have_text(order)
    assert thetabound.verify([(0, 1)], downloaded(page, "Download certificate 3")).valid
    page.get_by_role("button", name="Check certificate 3").click()
    expect(page.locator("#verdict")).to_contain_text("is valid: the optimum of this clique problem is 2")
    assert page.evaluate("() => document.documentElement.scrollWidth") == 375


def test_a_certificate_is_checked(page):
    upload(page, "pentagon.txt", PENTAGON)
    page.get_by_role("button", name="Check certificate").click()
    expect(page.locator("#verdict")).to_contain_text("The certificate is valid")
    choose(page, "#certificate", "proof.cert", downloaded(page, "Download certificate").read_bytes())
    for graph, verdict in [(PENTAGON, "is valid: the optimum"), (PENTAGON + b"1 3\n", "is rejected")]:
        choose(page, "#file", "graph.txt", graph)
        page.get_by_role("button", name="Verify it").click()
        expect(page.locator("#headline")).to_contain_text(verdict)


def test_an_end_that_is_not_proven_is_not_called_so(page, service):
    program = {"C": [[1, 0], [0, 1]], "A": [[1, 0], [0, 1], [1, 1]], "b": [0.1, 0.2, 0.3]}
    job = service.solve("qp", json=program)
    assert job["result"]["witness_proven"] is False
    page.goto(f"{service.url}/#job={job['id']}")
    expect(page.locator("#headline")).to_contain_text("The optimum is at least 0.0")
    expect(page.locator("#recent tr").nth(1)).to_contain_text("at least 0.0")
    page.get_by_role("button", name="Check certificate").click()
    expect(page.locator("#verdict")).to_contain_text("qp problem is at least 0.0")


def test_recent_jobs_have_times_states_pages_and_delete(page, service):
    ids = [service.solve(content=PENTAGON, params={"name": f"job {number}."})["id"] for number in range(11)]
    page.reload()
    newest = page.locator("#recent tr").nth(1)
    expect(newest).to_contain_text("job 10.")
    expect(newest).to_contain_text("succeeded")
    assert newest.locator("time").get_attribute("datetime") == service.job(ids[-1])["created_at"]
    page.get_by_role("button", name="Older").click()
    expect(newest).to_contain_text("job 0.")
    newest.get_by_role("link").click()
    expect(page.locator("#headline")).to_contain_text("proven")
    page.get_by_role("button", name="Delete job 0.").click()
    expect(page.locator("#job")).to_be_hidden()
    assert service.http.get(f"/v1/jobs/{ids[0]}").status_code == 404
    page.get_by_role("button", name="Newer").click()
    expect(newest).to_contain_text("job 10.")


@pytest.mark.slow
def test_it_says_when_the_service_is_gone_and_picks_the_job_up_again(page, service):
    page.goto(f"{service.url}/#job={service.submit(edge_list(330, 0.6), **UNREACHABLE)}")
    expect(page.locator("#status")).to_contain_text("Working")
    service.kill(whole_family=True)
    try:
        expect(page.locator("#job-error")).to_contain_text("cannot be reached")
        assert "Working" not in page.locator("body").inner_text()
    finally:
        service.start()
    expect(page.locator("#status")).to_contain_text("Working")
    expect(page.locator("#job-error")).to_be_hidden()
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#running")).to_be_hidden()


def test_labels_and_file_names_stay_text(page):
    upload(page, "<b>bold.txt", f"{MARKUP} b\n".encode())
    expect(page.locator("#witness")).to_contain_text(MARKUP)
    expect(page.locator("#drawing title").first).to_have_text(MARKUP)
    expect(page.locator("#recent")).to_contain_text("<b>bold.txt")
    assert page.locator("img, b").count() == 0


def test_long_integer_labels_keep_their_digits(page):
    upload(page, "ids.txt", b"9007199254740993 1\n")
    expect(page.locator("#witness")).to_contain_text("9007199254740993")


def test_a_dropped_file(page):
    files = page.evaluate_handle(
        "() => { const d = new DataTransfer(); d.items.add(new File(['Bw'], 'k3.g6')); return d }"
    )
    page.dispatch_event("body", "drop", {"dataTransfer": files})
    page.keyboard.press("Enter")
    expect(page.locator("#headline")).to_contain_text("has 3 vertices")


def test_an_example_by_keyboard_alone(page):
    page.locator("#edges").focus()
    for key in ("Tab", "ArrowDown", "Tab", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#headline")).to_have_text("The largest stable set has 4 vertices: proven")
    expect(page.locator("#headline")).to_be_focused()


@pytest.mark.slow
def test_it_asks_for_the_key(page, tmp_path):
    with Service(tmp_path, 0, api_keys="right", root_path="/lab") as locked:
        page.goto(f"{locked.url}/lab#job=example")
        for key, shown in (("wrong", "#key-error"), ("right", "#answer")):
            page.get_by_label("API key").fill(key)
            page.keyboard.press("Enter")
            expect(page.locator(shown)).to_be_visible()
        upload(page, "graph.txt", PENTAGON)
        expect(page.locator("#status")).to_contain_text("waits for a worker")
        expect(page.locator("#recent tr").nth(1)).to_contain_text("key 1")
