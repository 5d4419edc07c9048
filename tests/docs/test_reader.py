"""The reader notices a page that is wrong, and keeps away from a daemon that is not its own."""

import pytest

from tests.docs.reader import read_steps


def follow(reader, *blocks):
    for step in read_steps("".join(f"```{block}\n```\n" for block in blocks)):
        reader.follow(step)


@pytest.mark.parametrize(
    ("blocks", "complaint"),
    [
        (["sh\nfalse\ntrue"], "exit 1"),
        (["sh\nfalse | true"], "exit 1"),
        (["sh\nfalse && true"], "exit 1"),
        (["sh\necho $unset_name"], "unbound"),
        (["sh exit=2\ntrue"], "exit 0"),
        (["sh\necho solved: false", "text\nsolved: true"], "printed"),
        (["sh\necho cost null", "text\ncost 1.5 ..."], "printed"),
        (["sh\nmake no-such-target"], "No rule"),
        (["sh\nbuild/mabrrtd", "sh\ncurl localhost:8080/v1/nothing"], "exit 22"),
        (["sh\necho localhost:8080"], "no daemon yet"),
        (["python\nx = 0", "python\n1 / x"], "ZeroDivisionError"),
        (["python\nimport pytest"], "ModuleNotFoundError"),
        (["ruby\nputs 1"], "nothing can run"),
    ],
)
def test_it_fails_on(reader, blocks, complaint):
    with pytest.raises(AssertionError, match=complaint):
        follow(reader, *blocks)
