"""One tour is played on a release and on today's build, and no route, field or metric is gone."""

import re

import pytest
import yaml

import site_tour
from builds import NEW
from cloud_tour import tour_cloud
from comparing import assert_none, lost_answers
from estate import Estate
from harness import World
from harness.vendor import AdminApi
from manuals import commands_in, manual_of
from recording import Recording
from routes import answered_routes, candidate_paths

pytestmark = pytest.mark.xdist_group("tour")


def play_tour(folder, build, release):
    recording = Recording()
    with World(folder) as world:
        estate = Estate(world, build)
        site_tour.tour_client(recording, estate, release)
        site_tour.tour_seats(recording, estate)
        site_tour.tour_site_views(recording, estate)
        site_tour.tour_cluster(recording, estate)
        site_tour.tour_exchanges(recording, estate)
        site_tour.tour_lost_vendor(recording, estate)
        tour_cloud(recording, estate)
    return recording


def find_routes(folder, build, paths):
    with World(folder) as world:
        cloud = world.cloud(programs=build.bin).start()
        license_id = cloud.issue()["license_id"]
        site = world.site(cloud, programs=build.bin).start()
        return {
            daemon.program: answered_routes(AdminApi(daemon), license_id, paths)
            for daemon in (cloud, site)
        }


@pytest.fixture(scope="session")
def before(old, tmp_path_factory):
    return play_tour(tmp_path_factory.mktemp("tour"), old, old)


@pytest.fixture(scope="session")
def after(old, tmp_path_factory):
    return play_tour(tmp_path_factory.mktemp("tour"), NEW, old)


@pytest.fixture(scope="session")
def released_routes(old, tmp_path_factory):
    return find_routes(tmp_path_factory.mktemp("routes"), old, candidate_paths(old.source))


def is_metrics(name):
    return " /metrics " in name


def test_no_route_is_gone(old, released_routes, tmp_path):
    paths = {route.split()[1] for routes in released_routes.values() for route in routes}
    for program, routes in find_routes(tmp_path, NEW, paths).items():
        assert released_routes[program] - routes == set(), program


def test_no_field_is_gone_or_of_another_type(before, after):
    answers = {name: fields for name, fields in before.answers.items() if not is_metrics(name)}
    assert_none(lost_answers(answers, after.answers))


def test_no_metric_or_label_is_gone_and_none_is_of_another_type(before, after):
    answers = {name: fields for name, fields in before.answers.items() if is_metrics(name)}
    assert_none(lost_answers(answers, after.answers))


def test_the_search_for_routes_finds_all_that_the_release_describes(old, released_routes):
    paths = yaml.safe_load(next(old.source.glob("docs/**/openapi.yaml")).read_text())["paths"]
    described = {f"{method.upper()} {path}" for path in paths for method in paths[path]}
    assert described - released_routes["leasehold"] == set()


def test_the_tour_succeeds_at_every_released_route(before, released_routes):
    assert before.routes == released_routes


def test_the_tour_runs_every_released_command(old, before):
    for program in ("leasehold", "leasehold-cloud", "leasehold-seat"):
        assert set(commands_in(manual_of(old.bin / program))) == before.commands[program]


def test_the_tour_sees_a_sample_of_every_released_metric(old, before):
    seen = {path for name in filter(is_metrics, before.answers) for path, _ in before.answers[name]}
    code = "".join(file.read_text() for file in old.source.glob("daemon/**/*.cpp"))
    named = set(re.findall(r'"(leasehold_[a-z_]*[a-z])"', code))
    declared = {path for path in seen if "{" not in path}
    assert named and named <= declared
    assert {name for name in declared if not {name + "{}", name + "_count{}"} & seen} == set()


def test_the_tour_sees_an_item_of_every_list(before):
    """The fields of a list that is always empty would go unchecked."""
    fields = {field for answer in before.answers.values() for field in answer}
    lists = {path.rsplit(".", 1)[-1] for path, kind in fields if kind == "array"}
    items = {path.rsplit(".", 1)[-1] for path, _ in fields}
    assert {name for name in lists if name + "[]" not in items} == set()
