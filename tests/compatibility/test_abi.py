"""Today's headers against the record of the ABI, and that check against changes of each kind."""

import re
import shutil

import pytest

from tests.compatibility.abi import breaks, measure, read_record
from tests.compatibility.compiling import HEADERS, LIBRARY, compile_program
from tests.install.outside import attempt, dynamic_entries, run


@pytest.fixture(scope="module")
def today():
    return measure(HEADERS)


def edited(folder, pattern, replacement):
    """A copy of today's headers with one change."""
    headers = shutil.copytree(HEADERS, folder / "include")
    text, count = re.subn(pattern, replacement, (headers / "mabrrt.h").read_text())
    assert count == 1, pattern
    (headers / "mabrrt.h").write_text(text)
    return headers


def grown(folder, struct, fields, words):
    """The same, where a struct has new fields before its room, which has lost some words."""
    room = rf"uint64_t reserved\[(\d+)\];(?=\n\}} {struct};)"
    return edited(folder, room, rf"{fields} uint64_t reserved[\1 - {words}];")


def test_nothing_breaks_a_compiled_program(today):
    assert dynamic_entries(LIBRARY, "SONAME") == ["libmabrrt.so.1"]
    assert list(breaks(read_record(), today)) == []


def test_the_record_has_all_that_was_added(today):
    assert today == read_record(), "run `make record-abi`"


def test_the_library_has_every_recorded_function():
    functions = {
        n for n, facts in read_record().items() if "(" in facts.get("type", "") and "." not in n
    }
    assert set(re.findall(r" T (\w+)", run(["nm", "--dynamic", LIBRARY]))) == functions


@pytest.mark.parametrize(
    ("pattern", "replacement", "name"),
    [
        ("double min, max;  // infinite", "double max, min;  //", "mabrrt_variable.min"),
        (
            "uint64_t added, collision,",
            "uint64_t collision, added,",
            "mabrrt_counts.extensions.added",
        ),
        ("double target_cost;", "int64_t target_cost;", "mabrrt_budget.target_cost"),
        ("bool is_angle;", "bool is_angle, is_in_padding;", "mabrrt_variable:"),
        ("} mabrrt_pose;", "double scale; } mabrrt_pose;", "mabrrt_pose was"),
        ("  MABRRT_SHAPE_BOX,", "MABRRT_SHAPE_CONE, MABRRT_SHAPE_BOX,", "MABRRT_SHAPE_BOX"),
        ("MAX_BODY_PARTS 16", "MAX_BODY_PARTS 32", "MABRRT_MAX_BODY_PARTS"),
        (r"mabrrt_job_wait\(mabrrt_job \*job", r"\g<0>, double seconds", "mabrrt_job_wait"),
        (r"void mabrrt_job_cancel\(.*", "", "mabrrt_job_cancel"),
    ],
)
def test_the_check_catches_a_break(today, tmp_path, pattern, replacement, name):
    faults = list(breaks(today, measure(edited(tmp_path, pattern, replacement))))
    assert any(fault.startswith(name) for fault in faults), faults


@pytest.mark.parametrize(
    ("fields", "words", "is_sound"),
    [
        ("mabrrt_vector later;", 2, True),
        ("int32_t later, latest;", 1, True),
        ("mabrrt_vector later;", 1, False),
        ("bool later;", 1, False),
    ],
)
def test_the_check_permits_fields_that_fill_words_of_the_room(
    today, tmp_path, fields, words, is_sound
):
    faults = list(breaks(today, measure(grown(tmp_path, "mabrrt_shape", fields, words))))
    assert (faults == []) == is_sound, faults


def test_the_check_permits_new_functions_structs_and_last_values(today, tmp_path):
    more = r"MABRRT_SIMD_LATER \g<0> typedef struct { int a; } mabrrt_b; void mabrrt_c(void);"
    later = measure(edited(tmp_path, "} mabrrt_simd;", more))
    assert later.keys() - today.keys() == {
        "MABRRT_SIMD_LATER",
        "mabrrt_b",
        "mabrrt_b.a",
        "mabrrt_c",
    }
    assert list(breaks(today, later)) == []


def test_a_later_program_runs_on_this_library_unless_it_sets_a_new_field(tmp_path):
    headers = grown(tmp_path, "mabrrt_shape", "double later;", 1)
    example = HEADERS.parents[1] / "clients/c/plan.c"
    usual = run([compile_program(example, HEADERS, tmp_path / "usual")])
    assert run([compile_program(example, headers, tmp_path / "later")]) == usual

    source = tmp_path / "plan.c"
    source.write_text(example.read_text().replace(".radius =", ".later = 1, .radius ="))
    refused = attempt([compile_program(source, headers, tmp_path / "asking")])
    assert refused.returncode == 1
    assert re.match(r"/world/obstacles/0: .* needs a later version", refused.stderr)
