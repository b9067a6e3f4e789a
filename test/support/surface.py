"""Everything that a user's program can rely on, as lines of text. One function for each kind."""

import ast
import inspect
import json
import re
import socket
from pathlib import Path
from typing import Literal, get_args, get_origin

import typer.main
from typer.testing import CliRunner

import rendezvous_planner
from rendezvous_planner.cli.main import build_app
from rendezvous_planner.ros.startup.domain import private_domain
from rendezvous_planner.ros.startup.main import node_class
from rendezvous_planner.ros.startup.processes import ros_arguments
from rendezvous_planner.ros.startup.table import EXECUTABLES, NODE_CLASSES
from rendezvous_planner.world.settings.catalogue import declared_settings
from rendezvous_planner.world.settings.mission import MissionSettings, RouteSettings, TimedHistory

CHECKOUT = Path(rendezvous_planner.__file__).parents[1]
_DECLARING = ("DeclareLaunchArgument", "option_argument", "switch")


def python():
    for name in rendezvous_planner.__all__:
        yield name
        value = getattr(rendezvous_planner, name)
        for place, each in enumerate(inspect.signature(value).parameters.values()):
            yield f"{name} {each.name} {'by name' if each.kind is each.KEYWORD_ONLY else place}"


def flags():
    app = typer.main.get_command(build_app())
    for name, command in {"rendezvous-planner": app, **app.commands}.items():
        for place, each in enumerate(command.params):
            if each.param_type_name == "argument":
                yield f"{name} argument {place}"
            else:
                for flag in (*each.opts, *each.secondary_opts):
                    yield f"{name} {flag}{'' if each.is_flag else ' VALUE'}"


def settings():
    sections = {"": MissionSettings, "routes[].": RouteSettings, "history.": TimedHistory}
    for prefix, section in sections.items():
        for setting in declared_settings(section, prefix):
            yield setting.name
            for kind in (setting.annotation, *get_args(setting.annotation)):
                if get_origin(kind) is Literal:
                    yield from (f"{setting.name} = {choice}" for choice in get_args(kind))


def messages():
    for kind in ("msg", "srv", "action"):
        for path in sorted((CHECKOUT / kind).iterdir()):
            for part, text in enumerate(re.split(r"^---", path.read_text(), flags=re.MULTILINE)):
                lines = (" ".join(line.partition("#")[0].split()) for line in text.splitlines())
                yield from (f"{path.name} part {part}: {line}" for line in lines if line)


def executables():
    installed = re.search(r"foreach\(executable ([^)]*)", (CHECKOUT / "CMakeLists.txt").read_text())
    for name in installed[1].split():
        yield from (f"{name} runs {node}" for node in EXECUTABLES[name])


def launch_arguments():
    """Read from the source, as running a launch file needs `launch_ros`."""
    helpers = {
        node.name: node
        for path in (CHECKOUT / "rendezvous_planner").rglob("*launching.py")
        for node in ast.parse(path.read_text()).body
        if isinstance(node, ast.FunctionDef)
    }

    def declared(tree):
        for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
            name = getattr(call.func, "attr", getattr(call.func, "id", ""))
            if name in _DECLARING and isinstance(call.args[0], ast.Constant):
                yield call.args[0].value
            elif name in helpers and name.endswith("arguments"):
                yield from declared(helpers[name])

    for path in sorted((CHECKOUT / "launch").glob("*.py")):
        yield from (f"{path.name} {name}" for name in declared(ast.parse(path.read_text())))


def graph():
    """From the real nodes."""
    from rendezvous_planner.ros.flights.client import Client

    with socket.socket(type=socket.SOCK_DGRAM) as spare:
        spare.bind(("127.0.0.1", 0))
        address = f"udpin:127.0.0.1:{spare.getsockname()[1]}"
    arguments = ros_arguments({"mission": "paper", "autopilot.address": address})
    with private_domain() as environment, Client(environment) as client:
        for name in NODE_CLASSES:
            node = node_class(name)(context=client.context, cli_args=arguments)
            try:
                yield from (f"{node.get_name()} {line}" for line in _endpoints(node))
            finally:
                node.stop()
                node.destroy_node()


def _endpoints(node):
    for verb, ends in (("publishes", node.publishers), ("hears", node.subscriptions)):
        for each in ends:
            if each.topic_name != "/parameter_events":
                yield f"{verb} {each.topic_name} {each.msg_type.__name__}"
    for each in node.services:
        if not each.srv_type.__module__.startswith(("rcl_interfaces", "type_description")):
            yield f"serves {each.srv_name} {each.srv_type.__name__}"
    for each in node.waitables:
        if hasattr(each, "action_type"):
            actions = (name for name, _ in _actions_of(node))
            yield from (f"acts {name} {each.action_type.__name__}" for name in actions)
    yield from (f"takes {name}" for name in type(node.options).model_fields)


def _actions_of(node):
    from rclpy.action import get_action_server_names_and_types_by_node

    return get_action_server_names_and_types_by_node(node, node.get_name(), node.get_namespace())


def results(folder, bag):
    """The keys of what each command prints with `--json`, and the files that it writes."""
    track = folder / "track.csv"
    track.write_text("time,lat,lon\n" + "".join(f"{t},48,{11 + t / 1e4}\n" for t in range(20)))
    runs = {
        "simulate": ["paper", "--out", folder / "simulate"],
        "evaluate": ["paper", "--trials", 1, "--jobs", 1, "--out", folder / "evaluate"],
        "replay": [bag, "--out", folder / "replay"],
        "check": ["paper"],
        "track": [track],
    }
    for command, arguments in runs.items():
        run = CliRunner().invoke(build_app(), [command, *map(str, arguments), "--json"])
        assert run.exit_code == 0, run.output
        yield from (f"{command} prints {key}" for key in _keys(json.loads(run.stdout)))
        for path in sorted((folder / command).glob("*")):
            yield f"{command} writes {path.name}"
            if path.suffix == ".csv":
                columns = enumerate(path.read_text().partition("\n")[0].split(","))
                yield from (f"{command} writes {path.name} column {n} {c}" for n, c in columns)


def _keys(value, path=""):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            yield from _keys(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from _keys(inner, f"{path}[]")
