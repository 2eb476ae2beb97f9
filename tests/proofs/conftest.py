import signal

import pytest


@pytest.fixture(autouse=True)
def own_signal_handlers():
    """toulbar2 takes over Ctrl-C in the process that it runs in, which here is pytest's."""
    yield
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.getsignal(number))
