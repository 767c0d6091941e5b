"""Who is answered, tried against the app on loopback."""

import re
import subprocess
import sys
from http.client import HTTPConnection

import pytest

import gridkeeper
from gridkeeper.app import server
from gridkeeper.app.pages import home

from support import LOG

WEBSOCKET = {"Upgrade": "websocket", "Connection": "Upgrade", "Sec_WebSocket_Version": "13"}


def test_it_listens_on_loopback_alone():
    with server._listening(0) as listener:
        assert listener.getsockname()[0] == "127.0.0.1"


def test_no_page_or_action_answers_without_the_token(app):
    routes = [
        (method, re.sub("<[^>]*>", "plan", rule.rule))
        for rule in app.guard.app.url_map.iter_rules()
        for method in rule.methods - {"HEAD", "OPTIONS"}
    ]
    assert len(routes) > 30
    for ending in ("", "?token=", "?token=%C3%A9", f"?token={app.guard.report_key}"):
        assert {app.ask(how, path + ending, signed=False).status for how, path in routes} == {403}


def test_the_token_is_random_and_becomes_a_cookie_that_scripts_cannot_read(app, tmp_path):
    reply = app.ask("GET", f"/?token={app.guard.token}", signed=False)
    assert reply.status == 200
    assert re.fullmatch(
        r"gridkeeper-\d+=\w{48}; HttpOnly; Path=/; SameSite=Strict", reply.headers["Set-Cookie"]
    )
    assert app.guard.token not in reply.text
    with server.serving(tmp_path / "other", 0) as other:
        assert other.token != app.guard.token


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "elsewhere.test"},
        {"Host": "elsewhere.test:PORT"},
        {"Host": "127.0.0.1.elsewhere.test:PORT"},
        {"Origin": "http://elsewhere.test"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "same-site"},
    ],
    ids=str,
)
def test_another_host_or_origin_is_refused(app, headers):
    headers = {name: one.replace("PORT", str(app.guard.port)) for name, one in headers.items()}
    assert app.ask("PUT", "/upload?name=log.csv", LOG, **headers).status == 403
    assert not (app.root / "inputs").exists()
    socket = app.ask("GET", "/", **headers, **WEBSOCKET)
    assert (socket.status, "websocket" in socket.text) == (403, False)


def test_its_own_origin_is_answered_but_has_no_websocket(app):
    own = {"Host": f"localhost:{app.guard.port}", "Origin": f"http://localhost:{app.guard.port}"}
    assert app.ask("GET", "/", **own).status == 200
    assert app.ask("GET", "/", **own, **WEBSOCKET).status == 403


def test_the_key_of_reports_opens_only_reports(app):
    gridkeeper.connectivity("example:mesh").write(app.root / "mesh")
    key = f"/reports/{app.guard.report_key}"
    found = app.ask("GET", f"{key}/mesh/report.html", signed=False)
    assert found.headers["Content-Security-Policy"].startswith("sandbox ")
    others = ("mesh/summary.json", "../../results", "../report.html", "%2e%2e/%2e%2e/project.zip")
    assert 200 not in {app.ask("GET", f"{key}/{one}", signed=False).status for one in others}
    assert app.ask("GET", "/reports/guess/mesh/report.html", signed=False).status == 403


def test_a_bug_shows_a_plain_message_and_keeps_the_project(app, monkeypatch):
    app.add("log.csv", LOG)
    with monkeypatch.context() as broken:
        broken.setattr(home, "runs_in", lambda _: 1 / 0)
        reply = app.get("/")
    assert (reply.status, "Traceback" in reply.text, "division" in reply.text) == (
        500,
        False,
        False,
    )
    assert "Your files and earlier results are unchanged" in reply.words
    assert "log.csv" in app.get("/").words


def test_a_port_in_use_is_named(app, command):
    status, printed = command("app", "other", "--port", app.guard.port, "--no-browser")
    assert (status, f"Port {app.guard.port} cannot be used" in printed) == (2, True)


@pytest.mark.thorough
def test_the_command_prints_its_address_and_stops_quietly(tmp_path):
    words = [sys.executable, "-m", "gridkeeper", "app", "--no-browser", "--port", "0"]
    with subprocess.Popen(
        words, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as own:
        port, path = re.search(
            r"http://127.0.0.1:(\d+)(\S+)", own.stdout.readline().decode()
        ).groups()
        (connection := HTTPConnection("127.0.0.1", int(port))).request("GET", path)
        assert b"Drop your files here" in connection.getresponse().read()
        connection.close()
        own.terminate()
        assert own.communicate()[1] == b""
    assert (tmp_path / "gridkeeper-project/gridkeeper.toml").is_file()


def test_a_folder_is_open_in_one_app_at_a_time(app, command):
    status, printed = command("app", app.root, "--port", 0, "--no-browser")
    assert (status, "is open in another Gridkeeper app" in printed) == (2, True)
