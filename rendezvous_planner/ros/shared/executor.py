"""Runs the nodes' callbacks on one thread, for a fraction of what rclpy's executor spends on that.

rclpy's gathers every entity anew at each wake-up, and wakes twice for each message, which cost
more than all the planning. Its events executor is still experimental. This is the only module that
reaches below rclpy's documented interface, by calls that are the same in Humble and Jazzy.
"""

from __future__ import annotations

import time
from contextlib import suppress
from typing import Any

from rclpy.action import ActionClient, ActionServer
from rclpy.callback_groups import CallbackGroup
from rclpy.executors import SingleThreadedExecutor, TimeoutException
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.subscription import Subscription
from rclpy.timer import Timer
from rclpy.waitable import NumberOfEntities

# Each node has seven services from these, for its parameters and types. They can wait.
_UNHURRIED_PACKAGES = ("rcl_interfaces.", "type_description_interfaces.")
_UNHURRIED_PERIOD_S = 0.25


class OnDemand(CallbackGroup):  # type: ignore[misc]
    """Subscriptions that wake no executor: their owner calls `deliver` when it wants a message."""

    def can_execute(self, _entity: Any) -> bool:
        return False


def deliver(subscription: Subscription) -> None:
    """Hands the oldest message that is waiting, if any, to the subscription's callback."""
    with subscription.handle:
        taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
    if taken is not None:
        subscription.callback(taken[0])


class LeanExecutor(SingleThreadedExecutor):  # type: ignore[misc]
    """Calls subscriptions and timers itself, and leaves services, clients and actions to rclpy.

    Entities must be made and destroyed on the thread that spins. Guard conditions are not served.
    """

    def __init__(self, **arguments: Any) -> None:
        super().__init__(**arguments)
        self._watched: _WaitSet | None = None
        self._rclpy_ran_s = time.monotonic()

    def add_node(self, node: Any) -> bool:
        self._watched = None
        return bool(super().add_node(node))

    def remove_node(self, node: Any) -> None:
        self._watched = None
        super().remove_node(node)

    def wake(self) -> None:
        """A node calls this whenever it gains or loses an entity."""
        self._watched = None
        super().wake()

    def can_execute(self, entity: Any) -> bool:
        return not isinstance(entity, Subscription | Timer) and super().can_execute(entity)

    def spin_once(self, timeout_sec: float) -> None:
        """Waits, and runs all that is then ready."""
        watched = self._watched = self._watched or _WaitSet(self)
        ready, is_rclpys_turn = watched.wait(min(timeout_sec, _UNHURRIED_PERIOD_S))
        for entity in ready:
            if watched is not self._watched:  # a callback may have destroyed it
                break
            if isinstance(entity, Subscription):
                deliver(entity)
            elif entity.is_ready():  # an earlier callback may have reset it
                entity.handle.call_timer()
                entity.callback()
        if is_rclpys_turn or time.monotonic() - self._rclpy_ran_s > _UNHURRIED_PERIOD_S:
            self._let_rclpy_run()

    def _let_rclpy_run(self) -> None:
        has_finished_any, self._rclpy_ran_s = False, time.monotonic()
        with suppress(TimeoutException):  # which ends its one round
            while True:
                task, _, _ = self.wait_for_ready_callbacks(0)
                task()
                if error := task.exception():
                    raise error
                has_finished_any |= task.done()
        if has_finished_any:  # another task may have been waiting for it
            super().wake()


class _WaitSet:
    def __init__(self, executor: LeanExecutor) -> None:
        nodes = executor.get_nodes()
        self._guard = executor._guard.handle
        own = [each for node in nodes for each in (*node.timers, *node.subscriptions)]
        own = [each for each in own if not isinstance(each.callback_group, OnDemand)]
        self._own = {each.handle.pointer: (place, each) for place, each in enumerate(own)}
        self._waitables = [each for node in nodes for each in node.waitables if _is_action(each)]
        handles = {
            "subscription": [each.handle for each in own if isinstance(each, Subscription)],
            "guard_condition": [self._guard],
            "timer": [each.handle for each in own if isinstance(each, Timer)],
            "client": [each.handle for node in nodes for each in node.clients],
            "service": [
                each.handle for node in nodes for each in node.services if _is_urgent(each)
            ],
        }
        count = NumberOfEntities(*map(len, handles.values()))
        count = sum((each.get_num_entities() for each in self._waitables), count)
        self._set = rclpy_implementation.WaitSet(
            *(count.num_subscriptions, count.num_guard_conditions, count.num_timers),
            *(count.num_clients, count.num_services, count.num_events),
            executor.context.handle,
        )
        self._kinds = list(handles)
        self._additions = [
            (getattr(self._set, f"add_{kind}"), handle)
            for kind, its_handles in handles.items()
            for handle in its_handles
        ]

    def wait(self, timeout_s: float) -> tuple[list[Any], bool]:
        """The timers and subscriptions that are ready, in order; and whether anything else is."""
        self._set.clear_entities()
        for add, handle in self._additions:
            add(handle)
        for each in self._waitables:
            each.add_to_wait_set(self._set)
        self._set.wait(round(timeout_s * 1e9))
        pointers = [each for kind in self._kinds for each in self._set.get_ready_entities(kind)]
        own = sorted(self._own[each] for each in pointers if each in self._own)
        has_more = len(own) < len(pointers) or any(w.is_ready(self._set) for w in self._waitables)
        return [entity for _, entity in own], has_more


def _is_urgent(service: Any) -> bool:
    return not service.srv_type.__module__.startswith(_UNHURRIED_PACKAGES)


def _is_action(waitable: Any) -> bool:
    """The others only log that two qualities of service do not match."""
    return isinstance(waitable, ActionClient | ActionServer)
