"""A spectrum's search on a Dask cluster."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from ...arithmetic.errors import BadInput
from ...operators.options import Options
from ..census.cluster import connect


@contextmanager
def on_cluster(options: Options, address: str | None) -> Iterator[Options]:
    """The options with the cluster as their executor. Dask gives a lost worker's jobs to the others."""
    if address is None:
        yield options
        return
    if options.method not in ("auto", "orbit"):
        raise BadInput("only the orbit method can run on a --scheduler")
    with connect(address) as client:
        jobs = max(options.jobs, sum(client.nthreads().values()))
        yield replace(options, method="orbit", jobs=jobs, executor=client.get_executor(pure=False))
