"""The statistics of the paper's experiments, and the writing of their page."""

import math

import pytest
from pytest import approx

from bench.common.errors import BenchmarkError
from bench.common.page import Page
from bench.paper.estimates import mean_of, mean_of_ratios, ratio_of_means
from bench.paper.page import PaperPage
from bench.paper.results import Claim, Table

PROSE = """Above.
<!-- results --><!-- /results -->
<!-- one -->stale<!-- /one -->
Between.
<!-- two --><!-- /two -->
"""


def test_a_mean_has_students_interval():
    mean = mean_of([1, 2, 3, math.inf])
    assert (mean.value, mean.high) == approx((2, 2 + 4.3027 / math.sqrt(3)), abs=1e-4)
    assert mean.as_mean() == "2.00 ± 2.48"


def test_a_few_lucky_runs_do_not_speak_for_a_planner():
    lucky = [0.1, math.inf, math.inf]
    assert mean_of(lucky).as_mean() == "-"
    ratio = ratio_of_means([[1, 1], [8, 8], lucky], [[2, 2], [1, 1], [5, 5, 5]])
    assert ratio.as_change() == "+100% (+100% to +100%)"


def test_maps_count_alike_whatever_they_cost():
    assert mean_of_ratios([1, 400, math.inf], [2, 200, 1]).value == approx(1)


def test_one_experiment_is_rewritten_and_the_rest_of_the_page_kept(tmp_path):
    path = tmp_path / "page.md"
    path.write_text(PROSE)

    def update(name, *results):
        PaperPage(path, tmp_path, ["one", "two"]).update(name, results)
        return path.read_text()

    update("two", Claim("Second", "2"), Table("Of two:", ["a"], [["b"]]))
    update("one", Claim("Early", "0"))
    text = update("one", Claim("First", "1"))
    assert "| [one](#one) | First | 1 |\n| [two](#two) | Second | 2 |\n" in text
    assert all(kept in text for kept in ("Above.", "Between.", "Of two:\n\n| a |\n| - |\n| b |"))
    assert "Early" not in text and "stale" not in text
    assert update("one", Claim("First", "1")) == text


def test_a_lost_marker_is_named_before_anything_runs(tmp_path):
    (tmp_path / "page.md").write_text(PROSE.replace("<!-- /two -->", ""))
    with pytest.raises(BenchmarkError, match="<!-- /two -->"):
        PaperPage(tmp_path / "page.md", tmp_path, ["one", "two"])


def test_a_table_never_mixes_two_machines(tmp_path):
    (tmp_path / "page.md").write_text("<!-- machine --><!-- /machine -->" + PROSE)
    page = Page(tmp_path / "page.md")

    def update(machine, key):
        page.name_machine(machine)
        page.update_results(["Name", "Result"], ["a", "b"], {key: [["1|2"]]})
        return page.results_of("a") + page.results_of("b")

    update("first", "b")
    assert update("first", "a") == [r"| a | 1\|2 |", r"| b | 1\|2 |"]
    assert update("second", "b") == [r"| b | 1\|2 |"]
    assert "second" in page.text and "first" not in page.text
