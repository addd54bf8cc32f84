"""Which routes a daemon has. Its source suggests paths, and the daemon itself says which exist."""

import re

from harness import call

# Some routes are put together from one of these and a word.
LICENSE = "/api/admin/licenses/ID"
PREFIXES = ["/api/admin/", "/api/license/", LICENSE + "/"]
FOLDERS = ["daemon/*/api", "common/admin", "common/protocol"]


def candidate_paths(source):
    files = [file for folder in FOLDERS for file in source.glob(f"{folder}/**/*.?pp")]
    texts = {text for file in files for text in re.findall(r'"([a-z/][\w/-]*)"', file.read_text())}
    paths = {text for text in texts if text.startswith("/") and not text.endswith("/")}
    words = {text for text in texts if not text.startswith("/")}
    return {"/", LICENSE, *paths, *(prefix + word for prefix in PREFIXES for word in words)}


def route_of(method, path):
    return f"{method} {re.sub(r'lic_[0-9a-f]+', 'ID', path.partition('?')[0])}"


def answered_routes(api, license_id, paths):
    """A route exists if it is answered otherwise than a path that is made up. It may be refused."""

    def ask(method, path):
        url = api.cloud.url + path.replace(LICENSE, LICENSE.replace("ID", license_id))
        answer = call(url, {} if method == "POST" else None, api.headers)
        return answer.status, answer.text

    routes = set()
    for method in ("GET", "POST"):
        unknown = [ask(method, prefix + "made-up") for prefix in PREFIXES]
        for path in sorted(paths):
            answer = ask(method, path)
            if answer not in unknown and answer[0] != 405:
                routes.add(f"{method} {path}")
    return routes
