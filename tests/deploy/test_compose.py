"""The Compose file, and the monitoring files that it mounts, as they are written."""

import re
from itertools import combinations
from pathlib import Path

import pytest
import yaml

from tests.deploy.dockerfile import DOCKERFILE
from tests.deploy.queries import alert_queries, dashboard
from tests.deploy.stack import SERVICES, compose_file
from tests.deploy.tools import DEPLOY, run

CONTAINERS = compose_file()["services"]
ALERT_TESTS = Path(__file__).with_name("alert-tests.yml")


@pytest.mark.slow
def test_it_meets_the_compose_specification():
    run("check-jsonschema", "--builtin-schema", "vendor.compose-spec", DEPLOY / "compose.yaml")


def test_the_files_that_it_names_are_there():
    for name in SERVICES:
        build = CONTAINERS[name]["build"]
        assert (DEPLOY / build["context"] / build["dockerfile"]).samefile(DOCKERFILE)
    sources = (volume.split(":")[0] for each in CONTAINERS.values() for volume in each.get("volumes", ()))
    assert all(source in compose_file()["volumes"] or (DEPLOY / source).exists() for source in sources)


def test_by_default_it_publishes_only_on_loopback():
    assert {port.split(":")[0] for each in CONTAINERS.values() for port in each.get("ports", ())} == {
        "127.0.0.1"
    }


def test_promtool_accepts_the_scrape_settings_and_the_rules():
    run("promtool", "check", "config", "--syntax-only", DEPLOY / "prometheus" / "prometheus.yml")
    run("promtool", "check", "rules", "--lint-fatal", DEPLOY / "prometheus" / "alerts.yml")


@pytest.mark.slow
def test_every_alert_fires_on_its_fault_and_only_then():
    run("promtool", "test", "rules", ALERT_TESTS)
    assert set(re.findall(r'alertname="(\w+)"', ALERT_TESTS.read_text())) == alert_queries().keys()


def test_grafana_is_led_to_the_dashboard_and_to_prometheus():
    grafana = CONTAINERS["grafana"]
    mounts = {target: DEPLOY / source for source, target, _ in (v.split(":") for v in grafana["volumes"])}

    def provisioned(kind):
        return yaml.safe_load(mounts[f"/etc/grafana/provisioning/{kind}/comoga.yml"].read_text())

    home = grafana["environment"]["GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH"]
    assert mounts[home].name == "dashboard.json"
    assert home.startswith(provisioned("dashboards")["providers"][0]["options"]["path"])
    assert provisioned("datasources")["datasources"][0]["url"] == "http://prometheus:9090"
    assert set(grafana["networks"]) & set(CONTAINERS["prometheus"]["networks"])


def test_the_panels_have_their_own_ids_and_places():
    def cells(x, y, w, h):
        return {(column, row) for column in range(x, x + w) for row in range(y, y + h)}

    for one, other in combinations(dashboard()["panels"], 2):
        assert one["id"] != other["id"]
        assert not cells(**one["gridPos"]) & cells(**other["gridPos"])
