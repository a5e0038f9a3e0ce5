"""What the routes that sample modulo primes take from a route's context."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from dmodbridge.engines.routes import Context
from dmodbridge.modular.sampling import Sampling


@contextmanager
def sampling_in(context: Context) -> Iterator[Sampling]:
    """The seed, progress display, checkpoint, cluster and memory that the user asked for."""
    from dmodbridge.modular.cluster import ClusterExecutor

    with ExitStack() as stack:
        address = context.scheduler
        executor = None if address is None else stack.enter_context(ClusterExecutor(address))
        yield Sampling(
            context.seed,
            executor,
            context.checkpoint,
            context.progress,
            context.memory,
        )
