import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from comoga.platform.serving.cache import BoundedCache


def test_what_was_used_longest_ago_goes_first():
    cache = BoundedCache(10, len)
    for key in "ab":
        cache.get_or_build(key, lambda: "four")
    cache.get("a")
    cache.get_or_build("c", lambda: "four")
    assert [cache.get(key) for key in "abc"] == ["four", None, "four"]
    assert cache.weight == 8


def test_an_entry_past_the_bound_is_kept_alone():
    cache = BoundedCache(3, len)
    cache.get_or_build("a", lambda: "x")
    cache.get_or_build("b", lambda: "too heavy")
    assert (len(cache), cache.get("b")) == (1, "too heavy")


def test_callers_at_once_share_one_build():
    cache, builds, all_asking = BoundedCache(10, len), [], threading.Barrier(4)

    def ask(_):
        all_asking.wait()
        return cache.get_or_build("a", lambda: builds.append(1) or threading.Event().wait(0.05) or "built")

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(ask, range(4))) == ["built"] * 4
    assert len(builds) == 1


def test_a_build_that_failed_is_tried_again():
    cache = BoundedCache(10, len)
    with pytest.raises(ZeroDivisionError):
        cache.get_or_build("a", lambda: 1 / 0)
    assert cache.get_or_build("a", lambda: "built") == "built"
