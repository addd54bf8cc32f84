"""The comparers notice each kind of loss, and let additions pass."""

import base64
import json
import shutil

import pytest

from c_api import changed_declarations, constants_in, exports_of
from comparing import fields_of, lost_answers, lost_fields, lost_values, metrics_of
from harness import run
from manuals import commands_in, lost_usage, manual_of

METRICS = '# TYPE seats gauge\nseats{product="a,b=\\"c\\"",state="ok"} 1\n'


def signed(**claims):
    parts = [json.dumps(part).encode() for part in ({"alg": "ES256"}, claims, "signature")]
    return ".".join(base64.urlsafe_b64encode(part).decode().rstrip("=") for part in parts)


def replaced(text, old, new):
    assert old in text
    return text.replace(old, new)


@pytest.mark.parametrize(
    "before, after, losses",
    [
        ({"a": 1}, {"a": 2, "b": 1}, []),
        ({"a": None}, {"a": "now set"}, []),
        ({"a": None}, {}, ["$.a is gone"]),
        ({"a": 1}, {"a": "1"}, ["$.a was integer, and is string"]),
        ({"a": 1}, {"a": 1.5}, ["$.a was integer, and is number"]),
        ({"a": True}, {"a": 1}, ["$.a was boolean, and is integer"]),
        ([1], [1, None], ["$[] was integer, and is integer|null"]),
        ([{"a": 1}, {"b": 1}], [{"a": 1}], ["$[].b is gone"]),
        ({"token": signed(a=1, b=1)}, {"token": signed(a=1)}, ["$.token<claims>.b is gone"]),
    ],
)
def test_fields(before, after, losses):
    assert list(lost_fields(fields_of(before), fields_of(after))) == losses


def test_an_answer_whose_status_or_reason_changed_is_lost():
    assert list(lost_answers({"409 no_seats": set()}, {"409 full": set()}))


@pytest.mark.parametrize(
    "text, change, loss",
    [
        ("seats", "places", "seats is gone"),
        ("gauge", "counter", "seats was gauge, and is counter"),
        (',state="ok"', "", "seats{state} is gone"),
    ],
)
def test_metrics(text, change, loss):
    assert loss in lost_fields(metrics_of(METRICS), metrics_of(replaced(METRICS, text, change)))


@pytest.mark.parametrize(
    "after, is_loss",
    [
        ({"now": 2, "rows": [{"id": 0}, {"id": 1, "more": 1}, {"id": 2}], "more": 1}, False),
        ({"now": 1, "rows": [{"id": 1}]}, True),
        ({"now": 1, "rows": [{"id": 2}, {"id": 1}, {"id": 0}]}, True),
        ({"now": 1, "rows": [{"id": 1}, {"id": 3}]}, True),
        ({"now": 1, "rows": [{"id": True}, {"id": 2}]}, True),
        ({"rows": [{"id": 1}, {"id": 2}]}, True),
    ],
)
def test_values(after, is_loss):
    before = {"now": 1, "rows": [{"id": 1}, {"id": 2}]}
    assert any(lost_values(before, after, {"now"})) == is_loss


@pytest.mark.parametrize(
    "text, change, loss",
    [
        (".SS borrow", ".SS lend", "borrow is gone"),
        (r"\fB\-\-trial", r"\fB\-\-demo", "run --trial is gone"),
        (r"\fB\-\-proxy", r"\fB\-\-via", "status --proxy is gone"),
        (r"wait\fR [", r"wait\fR ", "run --wait can no longer be given bare"),
        (r"count\fR \fIN\fR", r"count\fR", "run --count can no longer be given with a value"),
        (r"seat return\fR", r"seat return\fR \fB\-\-all\fR", "return now needs --all"),
        (r"seat return\fR", r"seat return\fR \fIID\fR", "return takes another number of arguments"),
        (".TP\n\\fIKEY", "", "activate takes another number of arguments"),
    ],
)
def test_command_lines(old, text, change, loss):
    manual = manual_of(old.bin / "leasehold-seat")
    assert loss in lost_usage(commands_in(manual), commands_in(replaced(manual, text, change)))


@pytest.mark.parametrize(
    "text, change, is_loss",
    [
        ("LEASEHOLD_FAILED = 7", "LEASEHOLD_FAILED = 7, LEASEHOLD_LATER", False),
        ("LEASEHOLD_FAILED = 7", "LEASEHOLD_LATER, LEASEHOLD_FAILED", True),
        ("LEASEHOLD_FAILED", "LEASEHOLD_BROKEN", True),
        ("LEASEHOLD_API", "LEASEHOLD_EXPORT", True),
        ("int64_t seconds", "int64_t length", False),
        ("int64_t seconds", "int32_t seconds", True),
        ("leasehold_return(", "leasehold_give_back(", True),
        ("(*leasehold_warning_callback)(", "(*leasehold_warning_callback)(int level, ", True),
    ],
)
def test_headers(old, tmp_path, text, change, is_loss):
    headers = shutil.copytree(old.headers, tmp_path / "include")
    file = headers / "leasehold/leasehold.h"
    file.write_text(replaced(file.read_text(), text, change))
    before, after = (constants_in(each, tmp_path / "print") for each in (old.headers, headers))
    assert (
        any([*lost_values(before, after), *changed_declarations(old.headers, headers)]) == is_loss
    )


def test_a_symbol_that_moves_to_another_version_is_lost(tmp_path):
    def exports(script):
        (tmp_path / "map").write_text(script)
        options = ["-shared", f"-Wl,--version-script={tmp_path}/map,-soname=lib.so.1"]
        run("cc", "-x", "c", "-", *options, "-o", tmp_path / "lib.so", stdin="int a, b;")
        return exports_of(tmp_path / "lib.so")

    assert exports("V1 { a; b; };") - exports("V1 { a; }; V2 { b; } V1;") == {"b@V1"}
