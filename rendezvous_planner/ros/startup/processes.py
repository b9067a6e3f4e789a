"""Starts, watches and ends node processes, for commands that cannot count on `ros2 launch`."""

from __future__ import annotations

import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from rendezvous_planner.ros.startup.main import PARENT_VARIABLE
from rendezvous_planner.ros.startup.table import CONSOLE, PACKAGE

NO_ROS_LOG_FILE = "--disable-external-lib-logs"  # or each run leaves files in ~/.ros/log

_END_WITHIN_S = 5.0
_LOG_TAIL_LINES = 12


class NodeFailedError(RuntimeError):
    """A node ended by itself, or the graph stopped answering."""


def ros_arguments(parameters: Mapping[str, Any], namespace: str = "") -> list[str]:
    arguments = ["--ros-args"]
    if namespace.strip("/"):
        arguments += ["-r", f"__ns:=/{namespace.strip('/')}"]
    for name, value in parameters.items():
        arguments += ["-p", f"{name}:={_as_yaml(value)}"]
    return arguments


def _as_yaml(value: Any) -> str:
    """Whatever is not a plain value goes as YAML in a string, which the nodes read."""
    if not isinstance(value, bool | int | float | str | os.PathLike):
        value = json.dumps(value)
    return json.dumps(value, default=os.fspath, ensure_ascii=False)


class NodeProcesses:
    """A context manager. The processes end with it, and with this process if that is killed.

    They do not get the terminal's Ctrl-C, so the caller decides when they stop.
    Their output goes to `log_folder`, or without one to this process's standard error.
    """

    def __init__(
        self,
        parameters: Mapping[str, Any],
        environment: Mapping[str, str],
        log_folder: Path | None = None,
        namespace: str = "",
    ) -> None:
        self._parameters, self._namespace = parameters, namespace
        self._environment = {**environment, PARENT_VARIABLE: str(os.getpid())}
        self._log_folder = log_folder
        if log_folder:
            log_folder.mkdir(parents=True, exist_ok=True)
        self.processes: dict[str, subprocess.Popen[bytes]] = {}

    def __enter__(self) -> NodeProcesses:
        return self

    def __exit__(self, *_: object) -> None:
        self.end(*self.processes)

    def start(
        self,
        *executables: str,
        parameters: Mapping[str, Any] | None = None,
        environment: Mapping[str, str] | None = None,
    ) -> None:
        """Starts or restarts each, with `parameters` and `environment` on top of the shared."""
        self.end(*(name for name in executables if name in self.processes))
        arguments = ros_arguments({**self._parameters, **(parameters or {})}, self._namespace)
        if self._log_folder:
            arguments.append(NO_ROS_LOG_FILE)
        for name in executables:
            path = self._log_path(name)
            with path.open("ab") if path else nullcontext(sys.__stderr__) as log:
                self.processes[name] = subprocess.Popen(
                    [sys.executable, "-m", f"{PACKAGE}.ros", name, *arguments],
                    env={**self._environment, **(environment or {})},
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    preexec_fn=os.setpgrp,
                )

    def check(self) -> None:
        """Raises NodeFailedError if a process that a flight needs has ended by itself."""
        for name, process in self.processes.items():
            if name != CONSOLE and process.poll() is not None:
                tail = self.log(name).splitlines()[-_LOG_TAIL_LINES:]
                raise NodeFailedError(
                    "\n".join((f"{name} ended with status {process.returncode}", *tail))
                )

    def end(self, *executables: str) -> None:
        """Asks each to stop, and kills one that does not."""
        ending = [self.processes.pop(name) for name in executables]
        for process in ending:
            process.terminate()
            process.send_signal(signal.SIGCONT)
        deadline_s = time.monotonic() + _END_WITHIN_S
        for process in ending:
            try:
                process.wait(max(deadline_s - time.monotonic(), 0.0))
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()

    def log(self, executable: str) -> str:
        path = self._log_path(executable)
        return path.read_text(errors="replace") if path else ""

    def _log_path(self, executable: str) -> Path | None:
        return self._log_folder / f"{executable}.log" if self._log_folder else None
