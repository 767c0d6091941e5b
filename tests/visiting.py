"""The app without a browser: requests to its server on loopback, and forms sent as they stand."""

import html
import json
import re
import time
from dataclasses import dataclass
from html.parser import HTMLParser
from http.client import HTTPConnection
from urllib.parse import urlencode, urljoin

from gridkeeper.app.guard import HOST

AMBIGUOUS = """\
Ckt,Off,Length of outage,Meters out,Why
A,01/02/2023 10:00,90,1200,Tree contact
B,03/04/2023 23:30,60,50,Squirrel
A,05/06/2023 08:00,20,300,Gremlins
"""


class Forms(HTMLParser):
    """Each form of a page, as its action and the pairs that a browser would send."""

    def __init__(self, text):
        super().__init__()
        self.forms, self.open = [], None
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form":
            self.forms.append((given.get("action", ""), []))
        elif tag == "input" and "name" in given:
            if given.get("type") != "checkbox" or "checked" in given:
                self.forms[-1][1].append([given["name"], given.get("value", "")])
        elif tag in ("select", "textarea"):
            self.open = [given["name"], None if tag == "select" else ""]
            self.forms[-1][1].append(self.open)
        elif tag == "option" and (self.open[1] is None or "selected" in given):
            self.open[1] = given["value"]

    def handle_data(self, data):
        if self.open and self.lasttag == "textarea":
            self.open[1] += data

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self.open = None


@dataclass
class Reply:
    address: str
    status: int
    headers: dict
    data: bytes

    @property
    def text(self):
        return self.data.decode()

    @property
    def words(self):
        return " ".join(html.unescape(re.sub("<[^>]*>", " ", self.text)).split())

    @property
    def json(self):
        return json.loads(self.data)


class Visitor:
    def __init__(self, guard):
        self.guard, self.root = guard, guard.project.root

    def ask(self, method, address, body=None, signed=True, **headers):
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        if signed:
            headers["Cookie"] = f"gridkeeper-{self.guard.port}={self.guard.token}"
        connection = HTTPConnection(HOST, self.guard.port, timeout=60)
        try:
            connection.request(method, address, body, headers)
            reply = connection.getresponse()
            found = Reply(address, reply.status, dict(reply.headers), reply.read())
        finally:
            connection.close()
        return self.ask("GET", found.headers["Location"]) if found.status == 303 else found

    def get(self, path, **query):
        return self.ask("GET", f"{path}?{urlencode(query, doseq=True)}" if query else path)

    def post(self, address, pairs=(), headers=None, **form):
        body = urlencode([*map(tuple, pairs), *form.items()], doseq=True)
        kind = {"Content-Type": "application/x-www-form-urlencoded"}
        return self.ask("POST", address, body, **kind | (headers or {}))

    def add(self, name, content, **query):
        data = content if isinstance(content, bytes) else content.encode()
        address = "/upload?" + urlencode({"name": name, **query})
        return self.ask("PUT", address, data, Accept="application/json")

    def submit(self, page, changes=None, as_typed=False, **headers):
        """Send the page's longest form, with these fields in place of its own."""
        action, pairs = max(Forms(page.text).forms, key=lambda form: len(form[1]))
        kept = [pair for pair in pairs if pair[0] not in (changes or {})]
        headers |= {"Accept": "application/json"} if as_typed else {}
        return self.post(urljoin(page.address, action), [*kept, *(changes or {}).items()], headers)

    def save(self, address, changes=None, **headers):
        reply = self.submit(self.ask("GET", address, **headers), changes, True, **headers)
        assert reply.status == 200, reply.text
        return reply.json["problems"]

    def run(self, study, changes=None):
        return self.ended(self.submit(self.get(f"/study/{study}"), changes))

    def ended(self, page):
        while "data-progress" in page.text:
            time.sleep(0.1)
            page = self.get(page.address)
        return page

    def check(self, name):
        return self.get("/file/check", name=f"inputs/{name}")
