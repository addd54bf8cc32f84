"""Writes a wheel for each platform; pack.sh gives the arguments.

Nothing is compiled, so this follows the wheel format itself and needs no build back end.
"""

import base64
import hashlib
import os
import pathlib
import re
import sys
import time
import zipfile

SOURCES = pathlib.Path(__file__).parent / "leasehold"

# The folder in NATIVES, the library's name, and the wheel's platform tag.
PLATFORMS = [
    ("linux-x86_64", "lib{}.so.1", "manylinux_2_28_x86_64"),
    ("linux-aarch64", "lib{}.so.1", "manylinux_2_28_aarch64"),
    ("windows-x86_64", "{}.dll", "win_amd64"),
]
STAGES = {"alpha": "a", "a": "a", "beta": "b", "b": "b", "rc": "rc", "pre": "rc", "dev": ".dev"}


def python_version(version: str) -> str:
    """Debian's form to PEP 440's. What follows a ~ comes before the release in both."""
    parts = re.fullmatch(r"(\d+(?:\.\d+)*)(.*)", version.lower())
    if not parts:
        sys.exit(f"The version {version} does not begin with a number")
    release = ".".join(str(int(number)) for number in parts[1].split("."))
    stage = re.fullmatch(r"~([a-z]+)\.?(\d*)", parts[2])
    if stage and stage[1] in STAGES:
        return f"{release}{STAGES[stage[1]]}{int(stage[2] or 0)}"
    label = ".".join(re.findall(r"[a-z0-9]+", parts[2]))
    return release + (".dev0" if parts[2].startswith("~") else "") + (f"+{label}" if label else "")


def lines(*texts: str) -> bytes:
    return "".join(f"{text}\n" for text in texts).encode()


def record_line(path: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{path},sha256={digest},{len(content)}"


def write_wheel(wheel: pathlib.Path, files: dict[str, bytes], record: str) -> None:
    listed = lines(*(record_line(*file) for file in files.items()), f"{record},,")
    first_zip_date = 315532800
    date = time.gmtime(max(int(os.environ.get("SOURCE_DATE_EPOCH") or time.time()), first_zip_date))
    with zipfile.ZipFile(wheel, "w") as archive:
        for path, content in {**files, record: listed}.items():
            entry = zipfile.ZipInfo(path, date[:6])
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)


def main(natives: str, out: str, name: str, version: str, copyright_file: str) -> None:
    package = re.sub("-+", "_", name)
    version = python_version(version)
    info = f"{package}-{version}.dist-info"
    sources = [*sorted(SOURCES.glob("*.py")), SOURCES / "py.typed"]
    for folder, library, platform in PLATFORMS:
        tag = f"py3-none-{platform}"
        files = {f"{package}/{file.name}": file.read_bytes() for file in sources}
        for file in library.format(name), "third-party-notices", "sbom.cdx.json":
            files[f"{package}/native/{file}"] = pathlib.Path(natives, folder, file).read_bytes()
        files[f"{info}/LICENSE"] = pathlib.Path(copyright_file).read_bytes()
        files[f"{info}/METADATA"] = lines(
            "Metadata-Version: 2.1",
            f"Name: {name}",
            f"Version: {version}",
            "Summary: Takes a license seat, verifies it, and keeps it",
            "Requires-Python: >=3.9",
            "Classifier: Typing :: Typed",
        )
        files[f"{info}/WHEEL"] = lines(
            "Wheel-Version: 1.0", "Generator: make_wheels", "Root-Is-Purelib: false", f"Tag: {tag}"
        )
        write_wheel(pathlib.Path(out, f"{package}-{version}-{tag}.whl"), files, f"{info}/RECORD")


if __name__ == "__main__":
    main(*sys.argv[1:])
