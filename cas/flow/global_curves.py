"""Homoclinic loops and limit cycles of a family, as zeros of functions that take integration."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cas.flow.charts import Pair
from cas.flow.connections import Gap, away, gaps
from cas.flow.continuation import Implicit, Vector
from cas.flow.cycles import best_ray, ray_length
from cas.flow.displacement import FixedPoint, Scan
from cas.flow.family import Rest, Sheet
from cas.flow.saddles import separatrix, separatrix_radii, splitting
from cas.flow.sections import Ray, Return, first_return

SMALLEST = 2e-3
"""The least radius at which a cycle is continued; below it the displacement is mostly rounding."""
_LEAP = 4


@dataclass
class Loop:
    """Two separatrices of a saddle, compared on the far side of another equilibrium.

    It is moved along a homoclinic curve, so that it keeps to the same two and the same centre.
    """

    saddle: Rest
    centre: Rest
    unstable: Pair
    stable: Pair

    def gap(self, saddle: Rest) -> float | None:
        """The splitting of the separatrices at a nearby saddle."""
        found = self._parts(saddle)
        if found is None:
            return None
        centre, flow = found, saddle.sheet.family.flow.at(saddle.u)
        out = separatrix(flow, saddle.position, 1, self.unstable)
        back = separatrix(flow, saddle.position, -1, self.stable)
        ray = away(saddle.position, centre.position)
        return splitting(flow, ray, out, back, 1e-9) if out and back else None

    def _parts(self, saddle: Rest) -> Rest | None:
        if not (saddle.det < 0 and saddle.interior):
            return None
        offset = np.subtract(self.centre.point, self.saddle.point)
        centres = [
            rest
            for rest in self.centre.sheet.equilibria(saddle.u)
            if rest.det > 0 and rest.interior and np.subtract(rest.point, saddle.point) @ offset > 0
        ]
        return min(centres, key=lambda rest: math.dist(rest.point, self.centre.point), default=None)

    def move(self, z: Vector) -> bool:
        """Take up a point of the curve, if it is in the ranges and the domain."""
        saddle = self.saddle.sheet.rest(z)
        centre = self._parts(saddle)
        flow = saddle.sheet.family.flow.at(saddle.u)
        out = centre and separatrix(flow, saddle.position, 1, self.unstable)
        back = centre and separatrix(flow, saddle.position, -1, self.stable)
        if not (centre and out and back and saddle.sheet.holds(z)):
            return False
        self.saddle, self.centre = saddle, centre
        self.unstable, self.stable = out.direction, back.direction
        return True

    def curve(self) -> Implicit:
        def measure(saddle: Rest, _: Vector) -> list[float] | None:
            gap = self.gap(saddle)
            return None if gap is None else [gap]

        return Implicit(self.saddle.sheet.with_orbits(measure), self.move, 1e-6, 0.04, 2e-5, 150)


def loops(equilibria: Sequence[Rest]) -> Iterator[tuple[Gap, Loop]]:
    """Each way for a saddle's separatrices to go round a centre."""
    inside = [rest for rest in equilibria if rest.interior]
    if centres := [i for i, rest in enumerate(inside) if rest.det > 0]:
        flow = inside[0].sheet.family.flow.at(inside[0].u)
        for gap in gaps(flow, [rest.position for rest in inside], centres, 1e-8, True):
            if gap.source == gap.target:
                directions = gap.unstable.direction, gap.stable.direction
                yield gap, Loop(inside[gap.source], inside[gap.centre], *directions)


@dataclass
class Section:
    """A ray of fixed direction from the equilibria of a sheet.

    Its points are w = (z..., r/unit), where `unit` is about where the flow stops being linear.
    """

    sheet: Sheet
    direction: Pair
    unit: float
    sense: int = 1
    spread: float = 0.0
    """The logarithm of the multiplier of the last cycle that was continued."""

    @classmethod
    def at(cls, centre: Rest) -> Section:
        flow = centre.sheet.family.flow.at(centre.u)
        ray, unit = best_ray(flow, centre.position, SMALLEST, 10), 1.0
        while unit > 1e-3:
            a, b, c, d = flow.jacobian(*ray.point(unit / 4))
            if max((a + d - centre.trace) ** 2, abs(a * d - b * c - centre.det)) < centre.det:
                break
            unit /= 2
        return cls(centre.sheet, ray.direction, unit)

    def search(self, centre: Rest, equilibria: Sequence[Rest]) -> list[FixedPoint]:
        flow, ray = self.sheet.family.flow.at(centre.u), Ray(centre.position, self.direction)
        seeds = separatrix_radii(flow, ray, (rest.position for rest in equilibria if rest.det < 0))
        span = SMALLEST * self.unit, ray_length(flow, ray, 100)
        return Scan(flow, ray, 1e-10).search(*span, seeds).fixed

    def turn(self, centre: Rest, r: float) -> Return | None:
        if not (r > 0 and centre.det > 0 and centre.interior):
            return None
        flow, ray = self.sheet.family.flow.at(centre.u), Ray(centre.position, self.direction)
        turn = first_return(flow, ray, r * self.unit, self.sense, 1e-12)
        return turn if isinstance(turn, Return) else None

    def cycles(self) -> Implicit:
        """The curve of cycles, for one parameter."""

        def measure(centre: Rest, r: Vector) -> list[float] | None:
            turn = self.turn(centre, r[0])
            return None if turn is None else [self.sense * math.log(turn.image / turn.r)]

        return Implicit(self.sheet.with_orbits(measure), self._contracting, 1e-6, 0.05, 1e-5, 250)

    def folds(self) -> Implicit:
        """The curve of double cycles, for two parameters."""

        def measure(centre: Rest, r: Vector) -> list[float] | None:
            turn = self.turn(centre, r[0])
            return None if turn is None else [math.log(turn.image / turn.r), turn.log_slope]

        return Implicit(self.sheet.with_orbits(measure), self._holds, 1e-5, 0.05, 1e-4, 100)

    def _holds(self, w: Vector) -> bool:
        return bool(w[-1] > SMALLEST) and self.sheet.holds(w[:-1])

    def _contracting(self, w: Vector) -> bool:
        """Also turn time round once the cycle repels, which keeps the return map well defined."""
        turn = self.turn(self.sheet.rest(w[:-1]), w[-1]) if self._holds(w) else None
        if turn is None:
            return False
        spread = self.sense * turn.spread
        if spread * self.spread < 0 and abs(spread - self.spread) > _LEAP:
            return False  # The step has leapt over a family of canards.
        self.spread = spread
        if turn.log_slope > 0.5:
            self.sense = -self.sense
        return True
