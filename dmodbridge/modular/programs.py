"""Straight-line programs, run at many points at once with the processor's vector instructions."""

from __future__ import annotations

import mmap
import os
from array import array
from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from typing import Any

from dmodbridge.errors import InputError
from dmodbridge.modular._circuits import Circuit, fastest_form, pruned, run
from dmodbridge.modular.samples import SampleBlock

NARROW_BITS = 50
"""Vector instructions work for primes of up to so many bits."""
FORMS = ("portable", "avx2")
FORM_VARIABLE = "DMODBRIDGE_KERNEL"
ONE = 1
"""The node of a `Circuit` that holds 1."""
FIRST = 2
"""The node of its first constant or input."""
_REGISTER_BYTES = 128
_HUGE_BYTES = 1 << 21


def kernel_form() -> int:
    """The place among `FORMS` of the fastest that the processor has and the user allows."""
    wanted = os.environ.get(FORM_VARIABLE) or FORMS[-1]
    if wanted not in FORMS:
        raise InputError(f"{FORM_VARIABLE} must be one of {', '.join(FORMS)}, not {wanted!r}")
    return min(FORMS.index(wanted), fastest_form())


class ModularProgram:
    """Some nodes of a circuit, as functions of its inputs.

    It holds for every prime, can be sent to another process, and may run in several threads.

    >>> circuit = Circuit(1, 1)
    >>> program = ModularProgram(circuit, [circuit.product(FIRST, FIRST + 1)], 1, [-3])
    >>> list(program.run(SampleBlock.of([[1], [2]]), 7).of_function(0))
    [4, 1]
    """

    def __init__(
        self, circuit: Circuit, outputs: Sequence[int], inputs: int, constants: Sequence[int] = ()
    ) -> None:
        assembled = circuit.assembled(array("I", outputs))
        #: `operations` counts the multiplications for each point.
        self._code, self._pairs, self._registers, self.operations = assembled
        self.inputs, self.outputs, self._constants = inputs, len(outputs), constants
        self._residues = 0, array("Q")
        self._rooms: list[Any] = []

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_rooms": []}

    def footprint(self) -> int:
        """About how many bytes it takes."""
        return 4 * (len(self._code) + len(self._pairs)) + sum(map(len, self._rooms))

    def only(self, outputs: Sequence[int]) -> ModularProgram:
        """The part that these outputs need, which makes no checks."""
        numbers, part = array("I", [0]) * self.outputs, copy(self)
        for number, output in enumerate(outputs, 1):
            numbers[output] = number
        shortened = pruned(self._code, self._pairs, self._registers, numbers)
        part._code, part._pairs, part.operations = shortened
        part.outputs, part._rooms = len(outputs), self._rooms
        return part

    def run(self, inputs: SampleBlock, prime: int) -> SampleBlock:
        """The outputs. A point is unlucky if it divides by zero, or fails a check."""
        outputs = SampleBlock(self.outputs, inputs.points)
        outputs.faults[:] = inputs.faults
        if all(inputs.faults[: inputs.points]):
            return outputs
        if inputs.size < self.inputs:
            raise ValueError(f"each point must hold {self.inputs} residues modulo {prime}")
        modulus, residues = self._residues
        if modulus != prime:
            residues = array("Q", [c % prime for c in self._constants])
            self._residues = prime, residues
        room, form = self._room(), kernel_form()
        run(self._code, self._pairs, room, residues, self.inputs, inputs, outputs, prime, form)
        self._rooms.append(room)
        return outputs

    def _room(self) -> Any:
        """Memory for the registers. It is used again, since fresh pages cost as much as a run."""
        with suppress(IndexError):
            return self._rooms.pop()
        size = _REGISTER_BYTES * (self._registers + 1)
        if size < _HUGE_BYTES:
            return bytearray(size)
        room = mmap.mmap(-1, size, mmap.MAP_PRIVATE)
        with suppress(AttributeError, OSError):
            room.madvise(mmap.MADV_HUGEPAGE)
        return room
