"""The PromQL in the deployment files."""

import json

import yaml

from tests.deploy.tools import DEPLOY


def dashboard():
    return json.loads((DEPLOY / "grafana" / "dashboard.json").read_text())


def dashboard_queries():
    """With the legend of each."""
    targets = (target for panel in dashboard()["panels"] for target in panel.get("targets", ()))
    return {target["expr"].replace("$__rate_interval", "1m"): target["legendFormat"] for target in targets}


def alert_queries():
    groups = yaml.safe_load((DEPLOY / "prometheus" / "alerts.yml").read_text())["groups"]
    return {rule["alert"]: rule["expr"] for group in groups for rule in group["rules"]}


def scaling_query():
    *_, scaler = yaml.safe_load_all((DEPLOY / "kubernetes" / "optimizer.yaml").read_text())
    return scaler["spec"]["triggers"][0]["metadata"]["query"]
