"""A program's commands, from its own manual page, whose layout does not depend on CLI11's."""

import collections
import re

from harness import run

Command = collections.namedtuple("Command", "least most flags required")


def flags_in(section):
    """Each flag with the ways to use it: bare, with a value, or repeated."""
    flags = {}
    for flag, rest in re.findall(r"^\.TP\n\\fB(--[\w-]+)\\fR(.*)$", section, re.M):
        uses = {"with a value"} if r"\fI" in rest else {"bare"}
        uses |= {"bare"} if rest.startswith(" [") else set()
        flags[flag] = uses | ({"repeated"} if rest.endswith(" ...") else set())
    return flags


def commands_in(manual):
    shared, *sections = manual.replace("\\-", "-").split("\n.SS ")
    commands = {}
    for section in sections:
        name, usage, rest = section.split("\n", 2)
        usage = re.sub(r"\[.*?\]", "", usage)
        commands[name] = Command(
            least=usage.split(r"\fB--")[0].count(r"\fI"),
            most=len(re.findall(r"^\.TP\n\\fI", rest, re.M)),
            flags={**flags_in(shared), **flags_in(rest)},
            required=set(re.findall(r"\\fB(--[\w-]*)", usage)),
        )
    return commands


def manual_of(program):
    return run(program, "--print-manual").stdout


def flags_in_help(program, *command):
    text = run(program, *command, "--help").stdout.split("Examples:")[0]
    return set(re.findall(r"^ {1,10}(?:-\w, *)?(--[\w-]+)", text, re.M))


def lost_usage(old, new):
    """Says which command lines that `old` took would be refused by `new`."""
    for name, before in old.items():
        after = new.get(name)
        if after is None:
            yield f"{name} is gone"
            continue
        if after.least > before.least or after.most < before.most:
            yield f"{name} takes another number of arguments"
        for flag, uses in before.flags.items():
            if flag not in after.flags:
                yield f"{name} {flag} is gone"
            else:
                for use in sorted(uses - after.flags[flag]):
                    yield f"{name} {flag} can no longer be given {use}"
        for flag in sorted(after.required - before.required):
            yield f"{name} now needs {flag}"
