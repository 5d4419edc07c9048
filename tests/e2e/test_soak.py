"""The mix of `make soak`, for a few rounds and at a thousandth of each limit."""

import pytest
from harness import BINARY

from tests.soak.cap import capped
from tests.soak.soak import Settings, soak


@pytest.mark.large
def test_a_mix_of_requests_under_a_cap_loses_nothing(tmp_path):
    with capped(1024) as cap:
        report = soak(BINARY, tmp_path, cap, Settings(seconds=0, share=0.001, pause=0))
    assert report.audited > 0
