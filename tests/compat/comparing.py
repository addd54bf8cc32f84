"""What is lost between an old answer and a new one. Additions are never a loss."""

import collections
import re

from harness import claims_of

JWS = re.compile(r"eyJ[\w-]+\.eyJ[\w-]+\.[\w-]+")
# Some objects have a member for each license or key.
RANDOM_NAME = re.compile(r"[a-z]+_[0-9a-f]{20}|[\w-]{43}")
JSON_TYPES = {
    dict: "object",
    list: "array",
    str: "string",
    bool: "boolean",
    int: "integer",
    float: "number",
    type(None): "null",
}


def fields_of(value, path="$"):
    """Each (path, type) in a JSON value, and in the claims of the signed documents in it."""
    yield path, JSON_TYPES[type(value)]
    if isinstance(value, dict):
        for name, member in value.items():
            yield from fields_of(member, f"{path}.{'ID' if RANDOM_NAME.fullmatch(name) else name}")
    elif isinstance(value, list):
        for item in value:
            yield from fields_of(item, f"{path}[]")
    elif isinstance(value, str) and JWS.fullmatch(value):
        yield from fields_of(claims_of(value), f"{path}<claims>")


def metrics_of(text):
    """Each (name, type) in Prometheus's format. Samples and their labels count too."""
    yield from re.findall(r"^# TYPE (\S+) (\S+)$", text, re.M)
    for name, labels in re.findall(r"^(\w+)(?:\{(.*)\})? \S+$", text, re.M):
        yield name + "{}", "sample"
        for label, _ in re.findall(r'(\w+)="((?:[^"\\]|\\.)*)"', labels):
            yield f"{name}{{{label}}}", "label"


def types_by_path(fields):
    types = collections.defaultdict(set)
    for path, kind in fields:
        types[path].add(kind)
    return types


def lost_fields(old, new):
    """A field may stop being null. One that was only ever null may have any type."""
    new_types = types_by_path(new)
    for path, before in sorted(types_by_path(old).items()):
        after = new_types.get(path)
        if after is None:
            yield f"{path} is gone"
        elif before != {"null"} and not before - {"null"} <= after <= before:
            yield f"{path} was {'|'.join(sorted(before))}, and is {'|'.join(sorted(after))}"


def lost_answers(old, new):
    """Takes the fields of each answer, by the answer's name."""
    for name in sorted(old):
        if name not in new:
            yield f"{name}: no such answer any more"
        else:
            yield from (f"{name}: {loss}" for loss in lost_fields(old[name], new[name]))


def lost_values(old, new, changing=(), path="$"):
    """Members named in `changing` may have any value. A list keeps its items, in their order."""
    if isinstance(old, dict) and isinstance(new, dict):
        for name, member in old.items():
            if name not in new:
                yield f"{path}.{name} is gone"
            elif name not in changing:
                yield from lost_values(member, new[name], changing, f"{path}.{name}")
    elif isinstance(old, list) and isinstance(new, list):
        if len(old) == len(new):
            for index, pair in enumerate(zip(old, new)):
                yield from lost_values(*pair, changing, f"{path}[{index}]")
            return
        rest = iter(new)
        for index, item in enumerate(old):
            if all(any(lost_values(item, other, changing)) for other in rest):
                yield f"{path}[{index}] is gone: {item}"
                return
    elif type(old) is not type(new) or old != new:
        yield f"{path} was {old!r}, and is {new!r}"


def assert_none(losses):
    losses = list(losses)
    assert not losses, "\n".join(losses)
