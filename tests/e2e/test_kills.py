"""SIGKILL at random moments under load. `make kills` is the long form."""

from harness import BINARY

from tests.kills.proof import prove


def test_ten_kills_lose_nothing(tmp_path):
    tally = prove(BINARY, tmp_path, range(10), seed=1)
    assert tally["requests cut off"] > 0
    assert tally["jobs that ran again"] > 0
    assert tally["solutions checked"] > 0
