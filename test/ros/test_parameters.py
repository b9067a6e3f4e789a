import pytest

from rendezvous_planner.errors import InputError
from rendezvous_planner.world.settings.catalogue import declared_settings

pytestmark = pytest.mark.ros


def test_whole_numbers_are_accepted_for_floats(graph):
    from rclpy.parameter import Parameter

    from rendezvous_planner.ros.nodes.sampler import SamplerNode

    given = {"mission": "paper", "risk.kappa_j": 50, "wind_mps": [0, 1], "speedup": 2}
    overrides = [Parameter(name, value=value) for name, value in given.items()]
    node = SamplerNode(context=graph.client.context, parameter_overrides=overrides)
    graph.client.executor.add_node(node)
    assert (node.mission.settings.risk.kappa_j, node.mission.settings.wind_mps) == (50, (0, 1))
    assert node.get_parameter("risk.kappa_j").type_ == Parameter.Type.DOUBLE


def test_points_and_lists_of_points_can_be_given(graph):
    given = {"sites.abort": [[1, 2], {"lat": 48, "lon": 11}], "origin.lat": 48}
    node = graph.add("sampler", **given)
    assert node.mission.abort_sites_m.ravel() == pytest.approx([1, 2, 0, 0], abs=1e-6)


def test_every_setting_is_a_described_parameter_that_cannot_change_in_flight(graph):
    from rclpy.parameter import Parameter

    node = graph.add("sampler")
    for setting in declared_settings():
        assert node.describe_parameter(setting.name).description == setting.description
    assert node.get_parameter("uas.energy_j").value == 60000
    assert not node.set_parameters([Parameter("risk.kappa_j", value=1.0)])[0].successful


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("risk.kapa_j", 1, "did you mean 'risk.kappa_j'"),
        ("kappa_j", 1, "did you mean 'risk.kappa_j'"),
        ("mision", "paper", "did you mean 'mission'"),
        ("use_simtime", True, "did you mean 'use_sim_time'"),
        ("origin.latt", 48, "did you mean 'lat'"),
        ("uas.energy_j", -1, "uas.energy_j: should be greater than 0"),
        ("speedup", 0, "speedup: should be greater than 0"),
        ("sites.abort", "[[1, 2", "not valid YAML"),
    ],
)
def test_a_bad_parameter_is_refused_with_the_cause(graph, name, value, words):
    with pytest.raises(InputError, match=words):
        graph.add("sampler", **{name: value})
