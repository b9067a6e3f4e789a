"""Imports run one way, and the public interface is what the manual says."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import rendezvous_planner

PACKAGE = Path(__file__).parents[1] / "rendezvous_planner"
# Each may import from itself and from those before it.
LAYERS = ["errors", "world", "driver", "planning", "sim", "files", "report", "nodes", "_api", "cli"]
ROS = {"rclpy", "launch", "launch_ros", "rcl_interfaces", "ament_index_python"}
GENERATED = {f"rendezvous_planner.{kind}" for kind in ("msg", "srv", "action")}


def imports_of(layer):
    """Every import in the layer, those inside functions too, with its file."""
    files = [*PACKAGE.glob(f"{layer}.py"), *PACKAGE.glob(f"{layer}/**/*.py")]
    assert files
    for path in files:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path.name, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path} has a relative import"
                yield from ((path.name, f"{node.module}.{alias.name}") for alias in node.names)


def test_every_part_of_the_package_has_its_place_in_the_order():
    parts = {
        path.relative_to(PACKAGE).parts[0].removesuffix(".py") for path in PACKAGE.rglob("*.py")
    }
    assert parts == {*LAYERS, "__init__", "__main__"}


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_imports_run_one_way(layer):
    later = tuple(f"rendezvous_planner.{each}." for each in LAYERS[LAYERS.index(layer) + 1 :])
    assert [found for found in imports_of(layer) if f"{found[1]}.".startswith(later)] == []


@pytest.mark.parametrize("layer", [each for each in LAYERS if each != "nodes"])
def test_only_the_nodes_import_ros(layer):
    def is_ros(name):
        top = name.split(".")[0]
        return top in ROS or top.endswith(("_msgs", "_srvs")) or name.startswith(tuple(GENERATED))

    assert [found for found in imports_of(layer) if is_ros(found[1])] == []


@pytest.mark.parametrize("layer", ["driver", "planning"])
def test_no_flight_component_reads_the_simulators_truth(layer):
    trees = [ast.parse(path.read_text(encoding="utf-8")) for path in (PACKAGE / layer).glob("*.py")]
    attributes = {n.attr for tree in trees for n in ast.walk(tree) if isinstance(n, ast.Attribute)}
    assert "settings" in attributes
    assert "simulation" not in attributes


def test_the_public_names_are_few_and_cost_nothing_until_used():
    assert rendezvous_planner.__all__ == ["InputError", "evaluate", "load_mission", "simulate"]
    assert all(callable(getattr(rendezvous_planner, name)) for name in rendezvous_planner.__all__)
    code = "import sys, rendezvous_planner; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
