"""六(一)2 and 三(十七)3: what a measured light distribution covers."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from apps.dsp.bands import Array
from apps.standards.visual_alarm.volumes import FINE_STEPS, Volume, step_m

REQUIRED_LX = 0.4
SLACK = 1e-9  # so that a reach of exactly the needed distance is not lost to binary fractions


def reach_m(effective_cd: ArrayLike) -> Array:
    """距離 D: how far away the light still gives the required illumination."""
    return np.sqrt(np.asarray(effective_cd) / REQUIRED_LX)


def percent_reached(reached_m: float, needed_m: float) -> float:
    """Rounded down, like every achieved coverage, so that 100.0 % always means that it was reached."""
    return math.floor(1000 * reached_m / needed_m + 1000 * SLACK) / 10


@dataclass(frozen=True)
class Ray:
    alpha_deg: float
    beta_deg: float
    reach_m: float
    needed_m: float

    @property
    def percent(self) -> float:
        return percent_reached(self.reach_m, self.needed_m)


@dataclass(frozen=True, eq=False)
class Distribution:
    """The effective intensity in each measured direction."""

    alpha_deg: Array
    beta_deg: Array
    cd: Array

    @classmethod
    def of(cls, rows: Sequence[Sequence[float]]) -> "Distribution":
        """From rows of α, β and cd."""
        alpha_deg, beta_deg, cd = np.array(rows, dtype=float).T
        return cls(alpha_deg, beta_deg % 360, cd)

    def shares(self, volume: Volume) -> Array:
        """Reach over need in each direction; infinite in one that the volume does not lie in."""
        needed_m = volume.needed_m(self.alpha_deg, self.beta_deg)
        return np.divide(reach_m(self.cd), needed_m, np.full(len(needed_m), np.inf), where=needed_m > 0)

    def worst(self, volume: Volume) -> Ray:
        n = int(self.shares(volume).round(9).argmin())
        alpha_deg, beta_deg = float(self.alpha_deg[n]), float(self.beta_deg[n])
        return Ray(
            alpha_deg, beta_deg, float(reach_m(self.cd[n])), float(volume.needed_m(alpha_deg, beta_deg))
        )

    def covers(self, volume: Volume) -> bool:
        """The standard's test, which looks at the measured directions alone."""
        return bool(self.shares(volume).min() >= 1 - SLACK)

    def covers_to_the_edges(self, volume: Volume) -> bool:
        """The volume's far edges too, which lie between the measured directions and need the most light."""
        across, down, out = edges = volume.far_edges()
        alpha_deg, beta_deg = np.degrees([np.arctan2(out, np.hypot(across, down)), np.arctan2(down, across)])
        shares = self.reach_between_m(alpha_deg, beta_deg) / np.linalg.norm(edges, axis=0)
        return self.covers(volume) and bool(shares.min() >= 1 - SLACK)

    def widest_m(self, volume: Volume) -> float:
        """三(十七)7: the greatest y whose whole volume is lit: the one to claim and to design with."""
        return self._widest_m(volume, self.covers_to_the_edges)

    def widest_as_measured_m(self, volume: Volume) -> float:
        """六(一)2: the greatest y that passes, though its far edges may be short of light."""
        return self._widest_m(volume, self.covers)

    def _widest_m(self, volume: Volume, holds: Callable[[Volume], bool]) -> float:
        """With this x, on the scale of 二(五). 0 if there is none."""
        steps = range(1, FINE_STEPS + math.ceil(4 * reach_m(self.cd.max())) + 1)
        return step_m(bisect_left(steps, True, key=lambda n: not holds(replace(volume, y_m=step_m(n)))))

    def reach_between_m(self, alpha_deg: ArrayLike, beta_deg: ArrayLike) -> Array:
        """Interpolated round each ring of α, and then from ring to ring."""
        alphas, betas = np.broadcast_arrays(np.atleast_1d(alpha_deg), beta_deg)
        round_rings = np.array([np.interp(betas, *ring, period=360) for ring in self.rings.values()])
        ring_deg = list(self.rings)
        return np.array([np.interp(a, ring_deg, each) for a, each in zip(alphas, round_rings.T, strict=True)])

    @cached_property
    def rings(self) -> dict[float, tuple[Array, Array]]:
        """For each whole degree of α that was measured, ascending: the β and the reach of its points."""
        whole_deg = self.alpha_deg.round()
        return {
            float(alpha): (self.beta_deg[whole_deg == alpha], reach_m(self.cd[whole_deg == alpha]))
            for alpha in np.unique(whole_deg)
        }
