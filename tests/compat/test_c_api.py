"""Apps that were built against a release still load, and their source still builds."""

import sys

import pytest

from builds import NEW, Workstation
from c_api import changed_declarations, constants_in, exports_of
from comparing import assert_none, lost_values
from harness import eventually, run


def test_no_symbol_or_version_of_one_is_gone(old):
    before = exports_of(old.library)
    assert {"libleasehold.so.1", "leasehold_new@LEASEHOLD_1"} <= before
    assert before - exports_of(NEW.library) == set()


def test_no_enum_value_or_macro_has_changed(old, tmp_path):
    before, after = (constants_in(build.headers, tmp_path / build.name) for build in (old, NEW))
    assert before["LEASEHOLD_NO_SEAT"] == "1" and "LEASEHOLD_API" in before
    assert_none(lost_values(before, after))


def test_no_function_or_callback_has_changed_its_type(old):
    assert_none(changed_declarations(old.headers, NEW.headers))


def test_the_released_app_that_uses_all_of_the_cpp_header_compiles(old):
    app = old.source / "tests/client/app.cpp"
    run("c++", "-std=c++17", "-fsyntax-only", "-I", NEW.headers, app, timeout=300)


def build_example(world, source, root):
    compiler = ["cc", "-std=c99"] if source.suffix == ".c" else ["c++", "-std=c++17"]
    define = '-DVENDOR_ROOT="' + root.read_text().replace("\n", "") + '"'
    app = world.new_path("app")
    run(*compiler, define, "-I", NEW.headers, source, NEW.library, "-o", app, timeout=300)
    return app


@pytest.mark.parametrize("name", ["hold.c", "hold.cpp", "hold.py", "hold.sh"])
def test_a_released_example_holds_a_seat_of_todays_site(world, old, cloud, name):
    site = world.paired_site(cloud, feature="render")
    source = old.source / "client/examples" / name
    if name == "hold.py":
        command = [sys.executable, source, site.url, "cad", cloud.root]
    elif name == "hold.sh":
        command = [source, site.url, "cad"]
    else:
        command = [build_example(world, source, cloud.root)]
    app = Workstation(old, world, cloud, site).install(NEW).start(*command)
    assert app.line() == "holding a seat: full, render on", app.log()
    assert (site.in_use(), app.finish()) == (1, 0)
    eventually(lambda: site.in_use() == 0)
