"""Notes the fields of every answer, under a name that is the same for every build."""

import collections
import csv
import json
import re

from comparing import JWS, fields_of, metrics_of
from harness import call
from routes import route_of

# A request leaves these out while they are zero, so which requests have them depends on timing.
SECONDS_COUNTED = re.compile(r"((\$|contents|<claims>)\.uptime|\.licenses\.ID\.seat_seconds)$")


def fields_in(text, kind):
    if kind == "text/csv":
        return {(f"column {name}", "csv") for name in next(csv.reader(text.splitlines()))}
    if kind == "application/json":
        return set(fields_of(json.loads(text)))
    if JWS.fullmatch(text):
        return set(fields_of(text))
    return set(metrics_of(text)) if text.startswith("# HELP") else set()


class Recording:
    """Answers that share a name are merged, so what varies between them is allowed to."""

    def __init__(self):
        self.answers = collections.defaultdict(set)
        self.routes = collections.defaultdict(set)  # that succeeded, by program
        self.commands = collections.defaultdict(set)

    def add(self, name, fields):
        self.answers[name] |= {each for each in fields if not SECONDS_COUNTED.search(each[0])}

    def note(self, name, value):
        self.add(name, fields_of(value))

    def note_whole(self, name, value):
        """For an answer in which the counts of seconds are known not to be zero."""
        self.answers[name] |= set(fields_of(value))

    def note_answer(self, program, route, variant, answer):
        kind = answer.headers.get_content_type()
        reason = answer.json.get("reason") if kind == "application/json" else None
        words = [program, route, variant, "->", answer.status, kind, reason]
        name = " ".join(str(word) for word in words if word)
        self.add(name, fields_in(answer.text, kind))
        if answer.status < 300:
            self.routes[program].add(route)

    def caller(self, daemon, headers=None, role=""):
        """Gives a function that calls the daemon, and notes the answer."""

        def ask(path, body=None, status=200, more_headers=None):
            path = path if path.startswith("/") else "/api/admin/" + path
            answer = call(daemon.url + path, body, {**(headers or {}), **(more_headers or {})})
            assert answer.status == status, f"{daemon.binary} {path}: {answer}"
            names = [pair.split("=")[0] for pair in path.partition("?")[2].split("&") if pair]
            names += sorted(body) if isinstance(body, dict) else []
            route = route_of("GET" if body is None else "POST", path)
            self.note_answer(daemon.program, route, f"{role}({', '.join(names)})", answer)
            return answer

        return ask

    def commander(self, program, run, role=""):
        """Gives a function that runs a command with --json, or --csv, and notes what it prints."""

        def command(name, *words, status=0, **options):
            is_csv = "--csv" in words or name == "export"
            text = run(
                name, *([] if is_csv else ["--json"]), *words, status=status, **options
            ).stdout
            flags = [word for word in map(str, words) if word.startswith("--")]
            title = " ".join(filter(None, [program, role, name, *flags]))
            kind = "text/csv" if is_csv else "application/json"
            self.add(title, fields_in(text, kind) if text else [])
            self.commands[program].add(name)
            return json.loads(text) if text and not is_csv else text

        return command

    def tap(self, middlebox):
        """Notes what sites send to the cloud through the middlebox, and what it answers."""

        def pass_on(handler):
            answer = handler.pass_on()
            if handler.command == "POST":
                route = route_of("POST", handler.path)
                self.note(f"a site's request to {route}", json.loads(handler.body))
                self.note_answer("leasehold-cloud", route, "", answer)
            handler.answer(answer.status, answer.body)

        middlebox.trouble = pass_on
        return middlebox
