"""Two ways to make exact pricing cheaper, by limiting the requests' duals.

Lower duals give a lower bound too, and a request whose dual is zero is not visited. Both ways learn
from each search which requests cause the work, and how fast the work grows.
"""

import math
from abc import ABC, abstractmethod

import numpy as np

from paratransit.bounds.darp.columns.exact_pricing import Certificate
from paratransit.bounds.darp.columns.labels import Network
from paratransit.instances.travel.metrics import Floats


class DualLimits(ABC):
    """Chooses limits for a search of a given work.

    Args:
        whole: by request, the master's dual without limits.
        probe: a search of all requests at low duals.
    """

    def __init__(self, whole: Floats, probe: Certificate) -> None:
        self.whole, self.latest, self.power = whole, probe, 5.5

    @abstractmethod
    def growth(self, duals: Floats) -> float:
        """The measure, as a multiple of the latest search's, of which the work is a power."""

    @abstractmethod
    def limits(self, work: float) -> Floats:
        """By request, for a search of about so many extensions."""

    @abstractmethod
    def ease(self, net: Network, tick: int, room: float) -> None:
        """Lower the duals ahead of a running search, for its work to fall to the share `room`."""

    def work_at(self, duals: Floats) -> float:
        return float(self.latest.work * self.growth(duals) ** self.power)

    def learn(self, found: Certificate) -> None:
        if (growth := self.growth(found.searched)) > 1.04:
            seen = math.log(found.work / self.latest.work) / math.log(growth)
            self.power = (self.power + min(max(seen, 3.5), 7.0)) / 2
        self.latest = found


class DualScaling(DualLimits):
    """Scales all duals down, and most those that cause most work. It suits wide windows."""

    def growth(self, duals: Floats) -> float:
        floor = 0.02 * duals.mean() + 1e-12
        ratios = (duals + floor) / (self.latest.searched + floor)
        return math.sqrt(np.average(ratios**2, weights=self.latest.effort + 1))

    def limits(self, work: float) -> Floats:
        duals = np.maximum(self.latest.searched, 0.01 * self.whole) + 1e-12
        effort = self.latest.effort + 1
        shape = duals * np.clip(effort / duals * duals.sum() / effort.sum(), 0.1, 10.0) ** -0.2
        low, high = 0.1, 4.0
        for _ in range(12):
            middle = (low * high) ** 0.5
            fits = self.work_at(np.minimum(middle * shape, self.whole)) <= work
            low, high = (middle, high) if fits else (low, middle)
        return np.minimum(low * shape, self.whole)

    def ease(self, net: Network, tick: int, room: float) -> None:
        """A dual that is lowered counts for less all day, so spare those that are nearly past."""
        n = len(self.whole)
        opens, closes = net.earliest[:n], net.latest[:n].astype(float)
        ahead = np.clip((closes - tick) / (closes - opens + 1.0).clip(1), 0.0, 1.0)
        net.dual[:n] *= room ** (ahead * (0.1 if room > 0.3 else 0.2))


class RequestSelection(DualLimits):
    """Leaves out the requests whose dual is lowest for their work. It suits large days.

    There, many riders board at one place, and all their combinations pay at any positive duals.
    """

    FIRST_SHARE, LEARNING, MAX_RISE = 0.3, 0.5, 1.05
    """The first share of the requests; the weight of a new merit; and the most that a dual may be,
    as a multiple of its value when all requests are served."""

    def __init__(self, whole: Floats, probe: Certificate) -> None:
        super().__init__(whole, probe)
        self._merit, self._size, self.power = _log_merit(probe), 0, 4.0
        self._chosen = round(self.FIRST_SHARE * len(whole))

    def growth(self, duals: Floats) -> float:
        return self._count(duals) / self._size if self._size else 1 / self.FIRST_SHARE

    def limits(self, work: float) -> Floats:
        if self._size:
            growth = min((work / self.latest.work) ** (1 / self.power), 1.7)
            self._chosen = min(math.ceil(self._size * growth), len(self.whole))
        kept = self._merit >= np.sort(self._merit)[-self._chosen]
        return self.MAX_RISE * np.maximum(self.whole, 0.2 * self.whole.mean()) * kept

    def ease(self, net: Network, tick: int, room: float) -> None:
        order = np.argsort(self._merit)
        middle = (net.earliest[order].astype(int) + net.latest[order]) // 2
        ahead = order[(middle > tick) & (net.dual[order] > 0)]
        net.dual[ahead[: round(len(ahead) * (1 - room ** (1 / 8)))]] = 0.0

    def learn(self, found: Certificate) -> None:
        if self._size:
            super().learn(found)
        self.latest, self._size = found, self._count(found.searched)
        if (kept := found.searched > 0).any():
            change = (_log_merit(found) - self._merit)[kept]
            self._merit[kept] += self.LEARNING * (change - change.mean())

    @staticmethod
    def _count(duals: Floats) -> int:
        return max(int(np.count_nonzero(duals)), 1)


def _log_merit(found: Certificate) -> Floats:
    """By request: its dual over its work. The floors keep one search from saying too much."""
    duals, effort = found.searched, found.effort
    return np.log((duals + 0.05 * duals.mean() + 1e-300) / (effort + 0.02 * effort.mean() + 1))
