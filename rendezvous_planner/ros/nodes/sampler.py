"""The node `sampler`: forecasts in, rendezvous candidates out. It also draws the markers."""

from __future__ import annotations

from typing import Any

from rendezvous_planner.autonomy.driver.values import Forecast, Forecasts
from rendezvous_planner.autonomy.sampler.sampler import Sampler
from rendezvous_planner.autonomy.values import Plan
from rendezvous_planner.formats.messages import topics
from rendezvous_planner.formats.messages.own import to_message
from rendezvous_planner.ros.shared.component_node import ComponentNode
from rendezvous_planner.ros.shared.factory import make
from rendezvous_planner.ros.shared.markers import Markers
from rendezvous_planner.world.seeds import Stream, generator

_DRAW_PERIOD_S = 0.5


class SamplerNode(ComponentNode):
    def __init__(self, **node_arguments: Any) -> None:
        super().__init__("sampler", **node_arguments)
        self.reset()
        self._candidates = self.publisher(topics.CANDIDATES)
        self._drawings = self.publisher(topics.MARKERS)
        self._markers = Markers(self.mission)
        self.keep_odometry()
        self.keep(topics.PLAN, Plan)
        self.keep_fleet()
        self.keep(topics.FORECAST, Forecast, drives=True)
        self.every_real(_DRAW_PERIOD_S, self._draw)

    def reset(self) -> None:
        super().reset()
        self._sampler = Sampler(self.mission, generator(self.options.seed, Stream.SAMPLER))

    def step(self) -> None:
        # Candidates made from an old forecast would hide that the driver model is gone.
        forecast = self.latest(Forecast)
        if self.uas and forecast and self.now_s - forecast.time_s <= self.timeout_s:
            plan, fleet = self.latest(Plan), self.latest(Forecasts)
            candidates = self._sampler.update(self.now_s, forecast, self.uas, plan, fleet)
            self._candidates.publish(to_message(make, candidates))

    def _draw(self) -> None:
        if self._drawings.get_subscription_count():
            drawing = self._markers.draw(self.uas, self.latest(Forecast), self.latest(Plan))
            self._drawings.publish(drawing)
