"""Connecting to a Dask scheduler."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

from fapcore._cluster.courier import dask_threads
from fapcore._errors import InputError

_TIMEOUT = 3  # seconds


@contextmanager
def connected(address: str | None) -> Iterator[Any]:
    """A Dask client for the scheduler at `address`, or None if there is no address."""
    if address is None:
        yield None
        return
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise InputError(
            '--scheduler needs the dask extra: run `pip install ".[dask]"` in a clone of fapcore'
        ) from None
    # Dask logs tracebacks for what the search reports in a line, and recovers from.
    logging.getLogger("distributed").setLevel(logging.CRITICAL + 1)
    # A client that failed to start hangs in its finaliser, and then prints a traceback.
    client_class = type("Client", (distributed.Client,), {"__del__": lambda _: None})
    try:
        client = client_class(address, timeout=_TIMEOUT, set_as_default=False)
    except Exception as error:  # each of Dask's transports has errors of its own
        raise InputError(f"cannot reach a Dask scheduler at {address!r}: {error}") from None
    try:
        if not dask_threads(client):
            warnings.warn(f"the scheduler at {address} has no workers yet", stacklevel=1)
        yield client
    finally:
        with suppress(Exception):  # the scheduler may be gone, and the plan is saved
            client.close(timeout=1)
