"""Every command line and config file that a release took is still taken."""

import json
import re
import shutil

import pytest

from builds import NEW
from comparing import assert_none
from harness import free_port, run
from harness.providers import GoogleIam
from harness.stand_ins import CertificateAuthority
from manuals import commands_in, flags_in_help, lost_usage, manual_of

CONFIG_FILES = {
    "leasehold": "leasehold.toml",
    "leasehold-cloud": "cloud.toml",
    "leasehold-seat": "client.toml",
}


@pytest.fixture(params=CONFIG_FILES)
def program(request):
    return request.param


def test_no_command_argument_or_flag_is_gone_and_no_new_one_is_needed(old, program):
    before, after = (commands_in(manual_of(build.bin / program)) for build in (old, NEW))
    assert before
    assert_none(lost_usage(before, after))


def test_the_help_still_has_every_flag(old, program):
    """The parser writes the help, so this shows that it takes what the manual promises."""
    assert {"--version", "--help"} <= flags_in_help(old.bin / program)
    assert flags_in_help(old.bin / program) <= flags_in_help(NEW.bin / program)
    for name, command in commands_in(manual_of(old.bin / program)).items():
        assert flags_in_help(old.bin / program, name) == set(command.flags), name
        assert flags_in_help(NEW.bin / program, name) >= set(command.flags), name


def make_named_files(world, config, folder, root):
    """Makes each file that the config names, of the kind that its key wants."""
    certificate, key = CertificateAuthority(world.new_path("ca"), "CA").issue("machine")
    world.enter_context(GoogleIam(folder))
    for setting, name in re.findall(r'^(\w+_file|rules|vendor_key) = "(.+)"', config, re.M):
        if setting == "vendor_key":
            shutil.copyfile(root, folder / name)
        elif name.endswith(".pem"):
            shutil.copyfile(key if setting == "key_file" else certificate, folder / name)
        elif name.endswith(".json"):
            shutil.copyfile(folder / "google.json", folder / name)
        else:
            (folder / name).write_text("MAX 1 cad USER ann\n" if setting == "rules" else "secret\n")


def complaint_about(config_file, program, state):
    """Has the program read all of the file, and gives what it finds wrong there."""
    state.mkdir()
    options = ["--config", config_file, "--state", state, "--json"]
    if program.name == "leasehold":
        done = run(program, "doctor", "--listen", f"127.0.0.1:{free_port()}", *options, status=None)
        (check,) = [each for each in json.loads(done.stdout)["checks"] if each["check"] == "config"]
        return "" if check["outcome"] == "ok" else str(check)
    activate = ["activate", "LH" + "-AAAAA" * 4, "--offline", "--out", state / "request"]
    words = ["init"] if program.name == "leasehold-cloud" else activate
    done = run(program, *words, *options, status=None)
    return done.stderr if done.returncode else ""


def test_the_released_config_file_is_taken_with_every_key_set(world, old, program):
    file = world.new_path("etc") / CONFIG_FILES[program]
    file.parent.mkdir()
    config = (old.source / "packaging/config" / file.name).read_text()
    config = re.sub(r"^#(?=\S)", "", config, flags=re.M)  # prose has a space after its #
    config = re.sub(r'://[^/"\s]+', lambda _: f"://127.0.0.1:{free_port()}", config)
    make_named_files(world, config, file.parent, world.cloud(programs=old.bin).root)
    for build in (old, NEW):
        file.write_text(config)
        assert complaint_about(file, build.bin / program, world.new_path("state")) == ""
        file.write_text(config + "made_up = 1\n")
        assert "made_up" in complaint_about(file, build.bin / program, world.new_path("state"))
