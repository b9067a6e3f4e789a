"""Imports run one way, and the public interface is what the manual says."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import rendezvous_planner

PACKAGE = Path(__file__).parents[1] / "rendezvous_planner"
# Each may import from itself and from those before it.
LAYERS = [
    *("errors", "world", "autonomy", "formats", "roads", "links"),
    *("sim", "studies", "ui", "ros", "_api", "cli"),
]
COMPONENTS = ["driver", "sampler", "planner", "supervisor"]
# All that flight code may import from outside the package: arithmetic, which reaches nothing.
PURE = {
    *("__future__", "bisect", "cmath", "collections", "dataclasses", "enum", "functools"),
    *(
        "itertools",
        "logging",
        "math",
        "operator",
        "statistics",
        "typing",
        "casadi",
        "numpy",
        "scipy",
        "sklearn",
    ),
}
REACHING_OUT = {"open", "print", "input", "load", "save", "savez", "loadtxt", "tofile", "fromfile"}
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


def flight_code():
    for path in (PACKAGE / "autonomy").rglob("*.py"):
        yield from ast.walk(ast.parse(path.read_text(encoding="utf-8")))


def test_every_part_of_the_package_has_its_place_in_the_order():
    parts = {
        path.relative_to(PACKAGE).parts[0].removesuffix(".py") for path in PACKAGE.rglob("*.py")
    }
    assert parts == {*LAYERS, "__init__", "__main__"}


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_imports_run_one_way(layer):
    later = tuple(f"rendezvous_planner.{each}." for each in LAYERS[LAYERS.index(layer) + 1 :])
    assert [found for found in imports_of(layer) if f"{found[1]}.".startswith(later)] == []


@pytest.mark.parametrize("layer", [each for each in LAYERS if each != "ros"])
def test_only_the_nodes_import_ros(layer):
    def is_ros(name):
        top = name.split(".")[0]
        return top in ROS or top.endswith(("_msgs", "_srvs")) or name.startswith(tuple(GENERATED))

    assert [found for found in imports_of(layer) if is_ros(found[1])] == []


def test_flight_code_touches_no_file_socket_clock_or_ros():
    tops = {name.split(".")[0] for _, name in imports_of("autonomy")}
    assert tops - PURE == {"rendezvous_planner"}
    calls = [node.func for node in flight_code() if isinstance(node, ast.Call)]
    assert {
        getattr(each, "attr", getattr(each, "id", "")) for each in calls
    } & REACHING_OUT == set()


def test_flight_code_never_reads_the_simulators_truth():
    attributes = {node.attr for node in flight_code() if isinstance(node, ast.Attribute)}
    assert "settings" in attributes
    assert "simulation" not in attributes


@pytest.mark.parametrize("component", COMPONENTS)
def test_a_component_knows_the_others_only_by_their_values(component):
    others = tuple(f"rendezvous_planner.autonomy.{e}." for e in COMPONENTS if e != component)
    found = [
        (file, name)
        for file, name in imports_of(f"autonomy/{component}")
        if name.startswith(others) and ".values." not in name
    ]
    assert found == []


def test_each_folder_opens_with_its_job():
    for path in PACKAGE.rglob("__init__.py"):
        assert not (ast.get_docstring(ast.parse(path.read_text())) or "Private").startswith(
            "Private"
        )


def test_the_public_names_are_few_and_cost_nothing_until_used():
    assert rendezvous_planner.__all__ == ["InputError", "evaluate", "load_mission", "simulate"]
    assert all(callable(getattr(rendezvous_planner, name)) for name in rendezvous_planner.__all__)
    code = "import sys, rendezvous_planner; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
