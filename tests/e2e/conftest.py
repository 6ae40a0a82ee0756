import contextlib
import signal

import pytest

from harness import Cluster
from harness.ring import Ring

# A shell starts background jobs with SIGINT ignored, and the programs under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def cluster(tmp_path):
    """Starts programs in the test's `tmp_path`, and stops and checks them afterwards."""
    started = Cluster(tmp_path)
    yield started
    started.close()


@pytest.fixture(scope="module")
def module_cluster(tmp_path_factory):
    """The same for daemons that the tests of one file share."""
    started = Cluster(tmp_path_factory.mktemp("module"))
    yield started
    started.close()


@pytest.fixture
def unql(cluster):
    """Runs `unql` in the test's `tmp_path`."""
    return cluster.unql


@pytest.fixture
def own_ring(cluster):
    """Three small sites, one of them behind a relay, for tests of faults."""
    with contextlib.closing(Ring(cluster)) as started:
        yield started


@pytest.fixture(scope="module")
def module_ring(module_cluster):
    with contextlib.closing(Ring(module_cluster)) as started:
        yield started


@pytest.fixture
def ring(module_ring):
    """The same, shared by tests that leave the answer to its query alone. Afterwards it must recover."""
    yield module_ring
    module_ring.recover()


@pytest.fixture(scope="session")
def chromium(tmp_path_factory):
    from harness.browser import Browser  # Selenium is slow to import, and few tests need it.
    started = Browser(tmp_path_factory.mktemp("chromium"))
    yield started
    started.driver.quit()


@pytest.fixture
def browser(chromium):
    """Headless Chromium. The test fails if the page throws, or breaks its content security policy."""
    yield chromium
    chromium.leave()
