"""The life of a node's process. It imports ROS and NumPy late, once signals and threads are set."""

from __future__ import annotations

import gc
import os
import signal
import sys
import threading
import time
from importlib import import_module
from typing import Any

from rendezvous_planner.errors import InputError
from rendezvous_planner.ros.startup.next_flight import begin_again
from rendezvous_planner.ros.startup.table import ALL_CLASSES, EXECUTABLES, PACKAGE

PARENT_VARIABLE = "RENDEZVOUS_PARENT_PID"  # the process that this one must not outlive

_BLAS_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_POLL_S = 0.2
_LAST_WORDS_S = 0.2  # for what `stop` published to leave before the context closes
_ORPHAN_GRACE_S = 3.0
_BAD_INPUT = 2


def main(executable: str) -> int:
    """Runs the executable's nodes until a signal comes. Returns the exit status."""
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # spare nohup
            signal.signal(number, lambda received, _: signals.append(received))
    use_one_blas_thread()
    if PARENT_VARIABLE in os.environ:
        parent = int(os.environ[PARENT_VARIABLE])
        threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    try:
        next_mission = _run(EXECUTABLES[executable], signals)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return _BAD_INPUT
    if next_mission and not signals:
        begin_again(next_mission)
    return 0


def use_one_blas_thread() -> None:
    """Before NumPy loads. The matrices are small: more threads only fight other processes'."""
    for variable in _BLAS_VARIABLES:
        os.environ.setdefault(variable, "1")


def node_class(name: str) -> Any:
    module, _, class_name = f"{PACKAGE}.ros.nodes.{ALL_CLASSES[name]}".rpartition(".")
    return getattr(import_module(module), class_name)


def _run(names: tuple[str, ...], signals: list[int]) -> str:
    """Gives the next mission, if it ends on the order for another parcel."""
    import rclpy
    from rclpy.signals import SignalHandlerOptions

    from rendezvous_planner.ros.shared.executor import LeanExecutor

    try:
        # rclpy's own handlers would close the context before the last command went out.
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        raise InputError("ROS's arguments", str(error)) from None
    executor = LeanExecutor()
    nodes: list[Any] = []
    try:
        for name in names:
            nodes.append(node_class(name)())
            executor.add_node(nodes[-1])
        gc.freeze()  # or each full collection would walk every library's objects, in flight
        while not (signals or all(node.is_due_to_begin_again for node in nodes)):
            executor.spin_once(_POLL_S)
        return str(nodes[0].next_mission)
    finally:
        for node in nodes:
            node.read_clock()
            node.stop()
        time.sleep(_LAST_WORDS_S)
        for node in nodes:
            node.destroy_node()
        rclpy.shutdown()


def _end_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(_ORPHAN_GRACE_S)
    os._exit(1)
