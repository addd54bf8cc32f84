"""What a build of libleasehold offers to apps, as the compiler and the linker see it."""

import re

from harness import run

INCLUDE = "#include <leasehold/leasehold.h>\n"


def exports_of(library):
    """Its SONAME, and its symbols with their versions. A later default version loses nothing."""
    symbols = run("nm", "--dynamic", "--defined-only", "--just-symbols", library).stdout
    soname = re.search(r"\(SONAME\).*\[(.+)\]", run("readelf", "--dynamic", library).stdout)[1]
    return {soname, *symbols.replace("@@", "@").split()}


def compile_c(headers, code, *options, status=0):
    command = ["cc", "-std=c11", "-I", headers, "-x", "c", "-", *options]
    return run(*command, stdin=INCLUDE + code, status=status)


def declarations_in(headers):
    """The header's own, without comments and with its macros expanded."""
    text = compile_c(headers, "", "-E").stdout
    parts = re.findall(r'^# \d+ "([^"]*)".*\n((?:(?!# \d).*\n)*)', text, re.M)
    return "".join(code for file, code in parts if file.startswith(str(headers)))


def constants_in(headers, scratch):
    """Each macro with its definition, and each enum's constant with its value."""
    defined = compile_c(headers, "", "-E", "-dM").stdout
    macros = dict(re.findall(r"^#define (LEASEHOLD_\S+) ?(.*)$", defined, re.M))
    names = sorted(set(re.findall(r"\bLEASEHOLD_\w+", declarations_in(headers))))
    prints = "".join(f'printf("{name} %lld\\n", (long long){name});' for name in names)
    compile_c(headers, f"#include <stdio.h>\nint main(void) {{ {prints} }}", "-o", scratch)
    return {**macros, **dict(line.split() for line in run(scratch).stdout.splitlines())}


def changed_declarations(old_headers, new_headers):
    """C lets a function or a typedef be declared again, but only with the same type."""
    code = re.sub(
        r"typedef (?:enum|struct) \w* ?\{.*?\} (\w+);",
        r"typedef \1 \1;",
        declarations_in(old_headers),
        flags=re.S,
    )
    names = re.findall(r"\b(leasehold_\w+)\(", code)
    uses = "".join(f"enum {{ has_{name} = sizeof(&{name}) }};\n" for name in names)
    done = compile_c(new_headers, uses + code, "-fsyntax-only", status=None)
    return [done.stderr] if done.returncode else []
