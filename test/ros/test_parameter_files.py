"""What ROS itself would pass over in silence."""

import subprocess
import sys

import pytest

from rendezvous_planner.errors import InputError
from rendezvous_planner.ros.startup.domain import private_domain

pytestmark = pytest.mark.ros

KAPPA = "{ros__parameters: {risk: {kappa_j: 50}}}"


@pytest.fixture
def start(graph, tmp_path, monkeypatch, capfd):
    """Gives the κ of a sampler that was handed this file, and what it said."""
    from rendezvous_planner.ros.nodes.sampler import SamplerNode

    def started(text, *more):
        path = tmp_path / "params.yaml"
        path.write_text(text)
        arguments = ["--ros-args", "-p", "mission:=paper", "--params-file", str(path), *more]
        monkeypatch.setattr(sys, "argv", ["sampler", *arguments])
        node = SamplerNode(context=graph.client.context, cli_args=arguments)
        graph.client.executor.add_node(node)
        return node.mission.settings.risk.kappa_j, capfd.readouterr().err

    return started


@pytest.mark.parametrize(
    ("text", "namespace"),
    [
        (f"/**: {KAPPA}", "/uav1"),
        (f"sampler: {KAPPA}\nsupervisor: {KAPPA}", "/"),
        (f"uav1: {{sampler: {KAPPA}}}", "/uav1"),
        (f"/uav1/**: {KAPPA}\n/uav2/**: {KAPPA.replace('50', '7')}", "/uav1"),
        (f"/**: {KAPPA}\nsimulator: {{ros__parameters: {{speedup: 5}}}}", "/"),
        (f"/**: {KAPPA}\ncamera: {{ros__parameters: {{exposure: 5}}}}", "/"),
    ],
)
def test_a_file_that_reaches_the_node_passes_without_a_word(start, text, namespace):
    assert start(text, "-r", f"__ns:={namespace}") == (50, "")


@pytest.mark.parametrize(
    ("key", "namespace"),
    [("flight_nodes", "/"), ("rendezvous_planner", "/"), ("sampler", "/uav1"), ("/uav2/**", "/")],
)
def test_settings_that_no_node_would_get_are_refused(start, key, namespace):
    with pytest.raises(InputError, match=rf"params\.yaml: is keyed to /{key.strip('/*')}"):
        start(f"{key}: {KAPPA}", "-r", f"__ns:={namespace}")


@pytest.mark.parametrize(
    ("text", "more", "words"),
    [
        (f"supervisor: {KAPPA}", (), "risk.kappa_j is keyed to /supervisor, and ignored here"),
        (f"/**: {{ros__parameters: {{seed: 1}}}}\nsamplr: {KAPPA}", (), "keyed to /samplr"),
        ("camera: {ros__parameters: {exposure: 5}}", (), "/sampler gets none of it"),
        ("/**: {ros__parameters: {seed: 1}}", ("-p", "planner:risk.kappa_j:=50"), "to /planner"),
        (
            "/**: {ros__parameters: {qos_overrides: {/uas/odom: {subscription: {depth: 5}}}}}",
            (),
            "qos_overrides./uas/odom.subscription.depth is ignored",
        ),
    ],
)
def test_what_this_node_does_not_get_is_named(start, text, more, words):
    kappa_j, said = start(text, *more)
    assert kappa_j != 50
    assert "[WARN]" in said
    assert words in said


def test_the_executable_ends_with_the_cause(tmp_path):
    path = tmp_path / "params.yaml"
    path.write_text(f"flight_nodes: {KAPPA}")
    command = [sys.executable, "-m", "rendezvous_planner.ros", "flight_nodes", "--ros-args"]
    command += ["--disable-external-lib-logs", "-p", "mission:=paper", "--params-file", path]
    with private_domain() as environment:
        ended = subprocess.run(
            command, env=environment, capture_output=True, text=True, timeout=120
        )
    assert ended.returncode == 2
    assert f"{path}: is keyed to /flight_nodes" in ended.stderr
