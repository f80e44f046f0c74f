import signal
import time

import pytest

from reldc_neo4j.cli.main import no_interrupt_lost


class Interrupted:
    def __del__(self):
        raise KeyboardInterrupt


def test_a_ctrl_c_inside_a_destructor_still_stops_the_command(request):
    # A shell starts its background jobs with Ctrl-C ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    with pytest.raises(KeyboardInterrupt), no_interrupt_lost():
        Interrupted()
        for _ in range(1000):
            time.sleep(0.01)
