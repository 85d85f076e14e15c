"""The manifests, as kustomize builds them. No cluster is asked."""

import os
import re
import shutil
from itertools import product

import pytest
import yaml

from tests.deploy.stack import SERVICES, compose_file, listening_ports
from tests.deploy.tools import DEPLOY, SECRETS, run

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = shutil.copytree(DEPLOY, tmp_path_factory.mktemp("kubernetes") / "deploy")
    (folder / ".env").write_text("".join(f"{name}={value}\n" for name, value in SECRETS.items()))
    return list(
        yaml.safe_load_all(run("kubectl", "kustomize", folder, env=os.environ | {"KUBECONFIG": os.devnull}))
    )


@pytest.fixture(scope="module")
def pods(built):
    return {
        name: workload["spec"]["template"]["spec"]
        for name, workload in of(built, "Deployment", "StatefulSet").items()
    }


def of(built, *kinds):
    return {each["metadata"]["name"]: each for each in built if each["kind"] in kinds}


def environment(built, pod):
    """The container's variables, as the kubelet would expand them."""
    (container,), values = pod["containers"], {}
    for source in container.get("envFrom", ()):
        values |= of(built, "ConfigMap")[source["configMapRef"]["name"]]["data"]
    for entry in container.get("env", ()):
        if secret := entry.get("valueFrom", {}).get("secretKeyRef"):
            assert secret["key"] in of(built, "Secret")[secret["name"]]["data"]
            values[entry["name"]] = SECRETS[secret["key"]]
        else:
            values[entry["name"]] = re.sub(r"\$\((\w+)\)", lambda match: values[match[1]], entry["value"])
    return values


def test_they_meet_the_kubernetes_schemas(built, tmp_path):
    """All but KEDA's ScaledObject, for which the tool has none."""
    standard = [each for each in built if each["kind"] != "ScaledObject"]
    (tmp_path / "built.yaml").write_text(yaml.safe_dump_all(standard))
    verdicts = run("kubernetes-validate", "--strict", tmp_path / "built.yaml")
    assert verdicts.count("passed for") == len(standard)


def test_the_services_run_as_they_do_under_compose(built, pods):
    """So what is shown by running the Compose file's services holds here too."""
    containers = compose_file()["services"]
    for name in SERVICES:
        assert pods[name]["containers"][0]["args"] == containers[name]["command"]
        assert "command" not in pods[name]["containers"][0], "it would replace the image's entrypoint"
        assert environment(built, pods[name]).items() >= containers[name]["environment"].items()
    for name in containers.keys() - set(SERVICES):
        assert pods[name]["containers"][0]["image"] == containers[name]["image"]
        assert environment(built, pods[name]) == containers[name].get("environment", {})


def test_every_pod_is_confined_probed_and_bounded(pods):
    for pod in pods.values():
        (container,) = pod["containers"]
        assert pod["securityContext"]["runAsNonRoot"]
        assert container["securityContext"]["readOnlyRootFilesystem"]
        assert {"readinessProbe", "livenessProbe"} <= container.keys()
        assert container["resources"]["requests"].keys() == {"cpu", "memory"}
        assert "memory" in container["resources"]["limits"]


def test_every_port_is_one_that_its_program_listens_on(built, pods):
    listening = {
        name: set(listening_ports(name, environment(built, pod)).values()) for name, pod in pods.items()
    }
    for name, pod in pods.items():
        (container,) = pod["containers"]
        ports = {port["name"]: port["containerPort"] for port in container["ports"]}
        assert set(ports.values()) == listening[name]
        probes = (probe for key, probe in container.items() if key.endswith("Probe") and "exec" not in probe)
        assert all((probe.get("httpGet") or probe["tcpSocket"])["port"] in ports for probe in probes)
    for service in of(built, "Service").values():
        assert {port["port"] for port in service["spec"]["ports"]} <= listening[
            service["spec"]["selector"]["app"]
        ]


def test_every_mount_has_its_volume(built):
    for workload in of(built, "Deployment", "StatefulSet").values():
        pod, claims = workload["spec"]["template"]["spec"], workload["spec"].get("volumeClaimTemplates", ())
        volumes = {each["name"]: each for each in (*pod["volumes"], *(claim["metadata"] for claim in claims))}
        for mount in pod["containers"][0]["volumeMounts"]:
            if source := volumes[mount["name"]].get("configMap"):
                files = of(built, "ConfigMap")[source["name"]]["data"]
                assert "subPath" not in mount or mount["subPath"] in files


def test_the_names_that_are_looked_up_give_every_replica(built):
    services = of(built, "Service")
    assert all(services[name]["spec"]["clusterIP"] == "None" for name in SERVICES)
    assert services["gateway"]["spec"]["publishNotReadyAddresses"]


def test_what_is_scaled_states_no_replicas_that_applying_would_restore(built):
    scalers = of(built, "HorizontalPodAutoscaler", "ScaledObject").values()
    scaled = {scaler["spec"]["scaleTargetRef"]["name"] for scaler in scalers}
    assert {name for name in SERVICES if "replicas" not in of(built, "Deployment")[name]["spec"]} == scaled


def test_the_policies_let_in_the_calls_that_are_made_and_no_others(built, pods):
    made = {("grafana", "prometheus", 9090)}
    for name in ("gateway", "optimizer"):
        addresses = re.findall(r"(\w+):(\d+)", " ".join(environment(built, pods[name]).values()))
        made |= {(name, host, int(port)) for host, port in addresses}
    (job,) = yaml.safe_load((DEPLOY / "prometheus" / "prometheus.yml").read_text())["scrape_configs"]
    made |= {("prometheus", lookup["names"][0], lookup["port"]) for lookup in job["dns_sd_configs"]}

    policies = {name: policy["spec"] for name, policy in of(built, "NetworkPolicy").items()}
    default = policies.pop("default")
    assert (default["podSelector"], default["policyTypes"]) == ({}, ["Ingress", "Egress"])
    assert "ingress" not in default
    allowed = {
        (peer["podSelector"]["matchLabels"]["app"], policy["podSelector"]["matchLabels"]["app"], port["port"])
        for policy in policies.values()
        for rule in policy["ingress"]
        for peer, port in product(rule["from"], rule["ports"])
        if "namespaceSelector" not in peer
    }
    assert allowed == made
