from typing import get_args

from comoga.hydraulics.limits import KINDS
from comoga.results.limit_kinds import LIMIT_KINDS
from comoga.results.result import ViolationKind


def test_every_limit_that_is_scored_can_be_reported():
    assert set(KINDS) <= set(LIMIT_KINDS) == set(get_args(ViolationKind))
