"""The sums at a list of points, by hops from harbours, which are points with boundary values.

The list is cut into chunks of points that lie together, and each chunk starts from the harbours
alone. So the digits do not depend on the number of cores, and the memory not on that of points.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import count, pairwise
from random import Random

import numpy
from flint import fmpq

from dmodbridge.errors import InputError, NoAnswerError, UnsupportedError
from dmodbridge.modular.sampling import Sampling
from dmodbridge.numerics import floats
from dmodbridge.numerics.sampled.batches import Lanes
from dmodbridge.values.anchors import without_anchors
from dmodbridge.values.many_points.chunks import ChunkJob, HopOutcome, on_all_workers, spatial_order
from dmodbridge.values.many_points.equations import FamilyEquations, FlatFamily
from dmodbridge.values.many_points.hoppers import Arrival, Harbour, Hopper, Setback
from dmodbridge.values.many_points.polynomials import ExactPoint, as_double, binary_size
from dmodbridge.values.many_points.schemes import ROUGHER, SPARE_BITS, Aim, Scheme
from dmodbridge.values.many_points.terrain import Terrain
from dmodbridge.values.plans import family_plan
from dmodbridge.values.samples import samples_of

Acceptor = Callable[[int, Arrival], bool]
"""Takes the number of a point and its sums, and says whether they are precise enough."""

# The points of a chunk: fewer if the system has many terms, so that a short list fills the cores.
_CHUNK, _SMALL_CHUNK, _MANY_TERMS = 128, 32, 50_000
# A harbour has so many bits more than it needs, for the points that lose many.
_RESERVE_BITS = 96
_RAISES = ((_RESERVE_BITS, 0), (2 * _RESERVE_BITS, 1), (4 * _RESERVE_BITS, 1))
# A new harbour that serves fewer points than this costs more than they would one by one.
_FEW, _MOST_POOR_HARBOURS = 3, 4
_MOST_STOPS = 24
_REFUSALS = (InputError, NoAnswerError, UnsupportedError)


class Survey:
    """The hops of one family's sums, with all harbours so far. One thread may use it at a time."""

    def __init__(
        self,
        flat: FlatFamily,
        equations: FamilyEquations,
        kept: Sequence[str],
        aim: Aim,
        harbours: Sequence[Harbour] = (),
    ) -> None:
        self.flat, self.equations, self.harbours = flat, equations, list(harbours)
        self.terrain, self._aim = Terrain(flat, equations, kept), aim
        serving = [harbour.scheme for harbour in harbours if harbour.scheme.serves(aim)]
        self._scheme = min(serving, default=Scheme.cheapest(aim))
        self._is_tuned = bool(serving)
        self._hoppers: dict[Scheme, Hopper] = {}
        self._chunk = _SMALL_CHUNK if equations.system.size() > _MANY_TERMS else _CHUNK

    def run(
        self,
        numbers: Sequence[int],
        point_of: Callable[[int], ExactPoint],
        accept: Acceptor,
        sampling: Sampling,
        is_lasting: bool = False,
    ) -> list[int]:
        """Hop to the points with these numbers, and return those that are left without a value.

        If the survey `is_lasting`, a new harbour is made even for one point, since more will come.
        """
        total, done, left, poor = len(numbers), count(1), list[int](), 0
        pending = self._in_order(numbers, point_of)
        for level in range(len(_RAISES) + 1):
            imprecise, target = list[int](), None
            while pending:
                scheme, unreached = self._scheme_at(level), list[int]()
                for number, found in self._outcomes(pending, point_of, level, sampling):
                    if isinstance(found, Arrival) and accept(number, found):
                        sampling.report("points", next(done), total)
                    elif found is Setback.UNREACHED and number != target:
                        unreached.append(number)
                    else:
                        is_lost = found is Setback.UNREACHED or found is Setback.SPECIAL
                        (left if is_lost else imprecise).append(number)
                poor += target is not None and len(pending) - len(unreached) < _FEW
                pending = unreached
                if poor > _MOST_POOR_HARBOURS or (len(pending) < _FEW and not is_lasting):
                    break
                if pending:
                    target = pending[len(pending) // 2]
                    if lost := self._harbour_for(target, pending, point_of, scheme, sampling):
                        left += lost
                        pending, target = [n for n in pending if n not in lost], None
                        poor += len(lost) < _FEW and self.terrain.walls.deformations.exist
            left, pending = left + pending, imprecise
        return sorted(left + pending)

    def _harbour_for(
        self,
        target: int,
        pending: Sequence[int],
        point_of: Callable[[int], ExactPoint],
        scheme: Scheme,
        sampling: Sampling,
    ) -> set[int]:
        """Add one near a point. If that fails, return the pending points of the same region.

        A whole region may have no value, as outside a phase space.
        """
        try:
            self._add_harbour(point_of(target), scheme.raised(_RESERVE_BITS), sampling)
        except _REFUSALS:
            signs = self._signs(point_of(target))
            return {number for number in pending if self._signs(point_of(number)) == signs}
        return set()

    def _signs(self, point: ExactPoint) -> tuple[bool, ...] | None:
        site = self.terrain.walls.site(point.first(self.terrain.dimension))
        return site.signs if site else None

    def _scheme_at(self, level: int) -> Scheme:
        """Each level has more bits or more samples than the one before."""
        scheme = self._scheme.raised(*_RAISES[level - 1]) if level else self._scheme
        # A harbour that has a little less is still worth a try.
        near = [h.scheme for h in self.harbours if scheme.holds(h.scheme) and level]
        best = max(near, default=scheme)
        return best if best.samples == scheme.samples and best.bits > scheme.bits - 64 else scheme

    def _aim_at(self, level: int) -> Aim:
        """With more samples, there is room for deeper poles than were expected."""
        powers = self._aim.powers
        if powers is None or self._scheme_at(level).samples == self._scheme.samples:
            return self._aim
        return self._aim._replace(powers=range(powers.start - 2, powers.stop))

    def hopper(self, level: int) -> Hopper:
        """The one for short lists, which keeps its finished points from one list to the next."""
        if (scheme := self._scheme_at(level)) not in self._hoppers:
            self._hoppers[scheme] = Hopper(self.terrain, scheme, self._aim_at(level))
        self._hoppers[scheme].learn(self.harbours)
        return self._hoppers[scheme]

    def _in_order(self, numbers: Sequence[int], point_of: Callable[[int], ExactPoint]) -> list[int]:
        """The numbers, so that points in a row lie together."""
        size = self.terrain.dimension
        if len(numbers) < 3 or not size:
            return list(numbers)
        parts = (part[:size] for number in numbers for part in point_of(number))
        table = numpy.fromiter((as_double(x) for part in parts for x in part), float)
        return numpy.asarray(numbers)[spatial_order(table.reshape(len(numbers), -1))].tolist()

    def _outcomes(
        self,
        numbers: Sequence[int],
        point_of: Callable[[int], ExactPoint],
        level: int,
        sampling: Sampling,
    ) -> Iterator[tuple[int, HopOutcome]]:
        scheme = self._scheme_at(level)
        if not any(harbour.scheme.holds(scheme) for harbour in self.harbours):
            return ((number, Setback.UNREACHED) for number in numbers)
        if 2 * len(numbers) <= self._chunk and not (sampling.executor or sampling.checkpoint):
            hopper = self.hopper(level)
            return ((number, hopper(point_of(number))) for number in numbers)
        pieces = -(-len(numbers) // self._chunk)
        ends = [len(numbers) * k // pieces for k in range(pieces + 1)]
        chunks = (numbers[start:stop] for start, stop in pairwise(ends))
        job = ChunkJob(self.terrain, scheme, self._aim_at(level), list(self.harbours))
        sums = (each.digest() for each in self.flat.sums if each.terms and sampling.checkpoint)
        name = self._fingerprint("hops", *sums, self.terrain.symbols)
        return on_all_workers(job, chunks, point_of, sampling, name)

    def _fingerprint(self, *more: object) -> str:
        equations = self.flat.family.file_entries(), self.flat.field, self.equations.masters
        return repr(("many points", *equations, *more))

    @property
    def has_harbour(self) -> bool:
        """Whether any boundary value is precise enough."""
        return any(harbour.scheme.holds(self._scheme) for harbour in self.harbours)

    def add_first_harbour(self, points: Sequence[ExactPoint], sampling: Sampling) -> None:
        """One with all the reserves that a saved evaluator should have, in the midst of the points.

        Where a phase space is empty or has no meaning, other regions are tried.
        """
        order = self._in_order(range(len(points)), points.__getitem__)
        middle = order[len(order) // 2 :] + order[: len(order) // 2]
        choices = dict[Hashable, ExactPoint]()
        for point in (*(points[k] for k in middle), *self.usual_points()):
            choices.setdefault(self._signs(point), point)
        failures = []
        for point in choices.values():
            try:
                self._add_harbour(point, self._scheme.raised(*_RAISES[1]), sampling)
            except _REFUSALS as error:
                failures.append(error)
                if self.terrain.walls.deformations.exist and len(failures) == _FEW:
                    break
            else:
                if not _is_zero(self.harbours[-1].lanes):
                    return
        if not self.has_harbour:
            raise failures[0] if failures else NoAnswerError("no regular point was found")

    def _add_harbour(self, near: ExactPoint, wanted: Scheme, sampling: Sampling) -> None:
        """A new boundary value at a simple point from which `near` is easily reached."""
        point = self._simple_point(near.first(self.terrain.dimension))
        one = self.flat.field.one
        masters = [[(one, master)] for master in self.equations.masters]
        plan = family_plan(
            self.flat.family, [masters], [self.flat.at(point.re)], without_anchors(sampling)
        )
        name, loss = self._fingerprint(point.re), 64 if wanted.shift else 32
        with samples_of(plan.chain, sampling, name) as samples:
            for _ in range(5):
                try:
                    lanes = samples(wanted.raised(loss).lanes)
                except ArithmeticError:
                    loss += wanted.bits + loss
                    continue
                errors = map(floats.difference, *lanes[:2])
                right = floats.size(lanes[1]) - floats.size(errors) + ROUGHER
                if right >= wanted.bits - SPARE_BITS or _is_zero(lanes):
                    break
                loss += wanted.bits - right if right > ROUGHER + 8 else wanted.bits + loss
            else:
                raise NoAnswerError("the boundary value does not settle at any precision")
        self.harbours.append(Harbour(point, wanted, lanes, plan.chain.notes))
        if not (self._is_tuned or _is_zero(lanes)):
            self._tune(point, near)

    def _tune(self, harbour: ExactPoint, near: ExactPoint) -> None:
        """Add the bits that the equations lose at an ordinary point, as by their poles in ε."""
        self._is_tuned, size = True, self.terrain.dimension
        moved = tuple(x + (x or 1) * fmpq(k + 3, 997) for k, x in enumerate(harbour.re))
        trial = ExactPoint(moved + near.re[size:], harbour.im + near.im[size:])
        most, self._hoppers = self.harbours[-1].scheme.bits, {}
        # With no digits asked for, the slack of a rougher scheme is that of its rounding alone.
        rough = self._scheme.raised(-SPARE_BITS)
        hopper = Hopper(self.terrain, rough, self._aim)
        hopper.learn(self.harbours)
        if isinstance(found := hopper(trial), Arrival) and found.fit.slack < 0:
            more = min(-found.fit.slack, most - self._scheme.bits)
            self._scheme = self._scheme.raised(more)

    def _simple_point(self, near: ExactPoint) -> ExactPoint:
        """A real point with short coordinates, on no wall and on the same side of each."""
        walls, random = self.terrain.walls, Random(0)
        goal, best = walls.site(near), None
        for attempt in range(400):
            bits = 3 + attempt // 8
            point = ExactPoint.real([_rounded(x, bits, random) for x in near.re])
            if (site := walls.site(point)) is None:
                continue
            best = best or point
            if goal is None or walls.way(site, goal, [0]) is not None:
                return point
        if best is None:
            raise NoAnswerError("the differential equation is singular at every point tried")
        return best

    def usual_points(self) -> list[ExactPoint]:
        """Points to start from if none is given: a Euclidean one if that is easily found."""
        random, walls, size = Random(0), self.terrain.walls, self.terrain.dimension
        rest = [fmpq(7 + k, 5) for k in range(len(self.terrain.symbols) - size)]
        found = []
        for k in range(400):
            most = 60 if k < 300 else 4 ** random.randrange(2, 10)
            own = (random.choice((-1, 1)) * fmpq(random.randrange(1, most), 4) for _ in range(size))
            if walls.site(point := ExactPoint.real(list(own))):
                found.append(point)
        first = next(filter(walls.deformations.is_euclidean, found), None)
        found = [first, *found] if first else found
        return [ExactPoint.real([*point.re, *rest]) for point in found]

    def harbours_to_save(self, points: Sequence[ExactPoint]) -> list[Harbour]:
        """The harbours, and more among or round these points, so that the first hops are short."""
        room = min(_MOST_STOPS, 1 + _MOST_STOPS * 20 // self.terrain.rank) + 1
        room -= sum(not _is_zero(harbour.lanes) for harbour in self.harbours)
        if room <= 0 or not self.terrain.dimension:
            return self.harbours
        points = [point.first(self.terrain.dimension) for point in points]
        points += self._round(points) if len(points) < room else []
        order, wanted = (
            self._in_order(range(len(points)), points.__getitem__),
            min(room, len(points)),
        )
        stops = (points[order[(2 * k + 1) * len(order) // (2 * wanted)]] for k in range(wanted))
        hopper, known = self.hopper(0), {harbour.point for harbour in self.harbours}
        new = (hopper.harbour_at(p, self.harbours) for p in dict.fromkeys(stops) if p not in known)
        return [*self.harbours, *(each for each in new if each and not _is_zero(each.lanes))]

    def _round(self, points: Sequence[ExactPoint]) -> list[ExactPoint]:
        """Points with the signs of these on all walls, and coordinates up to 8 times as large."""
        random, walls, found = Random(0), self.terrain.walls, []
        sites = list(filter(None, (walls.site(ExactPoint.real(point.re)) for point in points)))
        for site in random.choices(sites, k=200) if sites else ():
            factors = (fmpq(round(64 * 2 ** random.uniform(-3, 3)), 64) for _ in site.point.re)
            moved = (
                _rounded(x * f, 6, random) for x, f in zip(site.point.re, factors, strict=True)
            )
            if (new := walls.site(ExactPoint.real(list(moved)))) and new.signs == site.signs:
                found.append(new.point)
        return found


def _is_zero(lanes: Lanes) -> bool:
    return not any(re or im for re, im, _ in lanes[1])


def _rounded(x: fmpq, bits: int, random: Random) -> fmpq:
    unit = fmpq(2) ** ((int(binary_size(x) // 1) if x else 0) - bits)
    return ((x / unit).round() + random.choice((-1, 0, 0, 1))) * unit
