import pytest

from benchmarks.peers.release import NO_RELEASE, unpack_release


@pytest.fixture(scope="session")
def release(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    if not unpack_release(folder):
        pytest.skip(NO_RELEASE)
    return folder
