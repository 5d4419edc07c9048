"""A robot's log, as loggers, libraries and spreadsheets save it."""

import math
from pathlib import Path

import mabrrt
import numpy as np
import pytest

NAMES = ["x", "y", "theta"]
TABLE = [[0, 1, 2, 0], [0.5, 1.25, -2, math.pi / 2]]
TURN = repr(math.pi / 2)
PLAIN = f"time,x,y,theta\n0,1,2,0\n0.5,1.25,-2,{TURN}\n"


def load(text, encoding="utf-8", names=NAMES, **options):
    Path("log.csv").write_bytes(text.encode(encoding))
    return np.column_stack(mabrrt.load_log("log.csv", names, **options))


FORMS = {
    "plain": PLAIN,
    "reordered": f"Theta,note,Y,X,T\n0,hi,2,1,0\n{TURN},,-2,1.25,0.5",
    "pandas": f",time,x,y,theta\n0,0,1,2,0\n1,0.5,1.25,-2,{TURN}\n",
    "german": "sep=;\r\n" + PLAIN.replace(",", ";").replace(".", ",").replace("\n", ";\r\n"),
    "titled": "Run 7, time of day 9:15\n\n" + PLAIN.replace(",", "\t") + "\t\t\n# the end\n",
    "aligned": "#  " + PLAIN.replace(",", "   "),
    "units": "time_ms,x [mm],y (cm),theta [°]\n0,1000,200,0\n500,1250,-200,90\n",
    "sparse": f"time,x,y,theta,volts\n0,1,2,0,\n0.2,,,,24\n0.5,1.25,-2,{TURN},\n",
    "repeated": PLAIN.replace("0,1,2,0\n", "0,1,2,0\n" * 2),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_numbers(form):
    assert load(FORMS[form]) == pytest.approx(np.array(TABLE))


def test_numpys_own_file_and_windows_text():
    np.savetxt("saved.txt", TABLE, header="t x y theta")
    assert load(Path("saved.txt").read_text(), "utf-16").tolist() == TABLE


def test_other_headings_and_another_clock():
    text = f"clock,yaw,x,y,theta\n99,7,7,7,7\n100,0,1,2,7\n100.5,{TURN},1.25,-2,7\n"
    columns = {"time": "clock", "theta": "yaw"}
    assert load(text, columns=columns, start_time=100).tolist() == TABLE
    assert load(text, columns=columns, start_time="first")[:, 0].tolist() == [0, 1, 1.5]


@pytest.mark.parametrize("heading", ["yaw_deg", "yaw"])
def test_another_heading_keeps_its_unit(heading):
    text = "time,x,y,yaw_deg\n0,1,2,0\n0.5,1.25,-2,90\n"
    assert load(text, columns={"theta": heading}) == pytest.approx(np.array(TABLE))


def test_a_states_own_name_is_neither_a_unit_nor_the_time():
    names = ["q[0]", "arm_mm", "t", "v", "V"]
    text = "V,v,t,arm_mm,q[0],seconds\n5,4,3,2,1,0\n"
    assert load(text, names=names).tolist() == [[0, 1, 2, 3, 4, 5]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,1,2,0\n", "needs a header that names time, x, y, theta"),
        ("time,x,y,yaw\n0,1,2,0\n", 'line 1: has no column for "theta", among time, x, y, yaw'),
        ("time,x,y,theta,x\n0,1,2,0,1\n", 'line 1: has 2 columns for "x"'),
        ("time,x [ft],y,theta\n0,1,2,0\n", 'line 1, column 2: the unit "ft" is not known'),
        ("time,x,y,theta\n", "has no rows"),
        (PLAIN + "1,nan,0,0\n", 'line 4, column 2: "nan" is not a number'),
        (PLAIN + "1,2", "line 4, column 3: is empty"),
        (PLAIN + "1,2,5,0,0\n", "line 4: has 5 cells, but the header has 4"),
        (PLAIN + "0.5,0,0,0\n", "line 4, column 1: the time must be later"),
        ("time,x,y,theta\n-1,0,0,0\n", "ends at -1 s, before the plan's start"),
    ],
)
def test_a_fault_is_named_with_its_place(text, message):
    with pytest.raises(mabrrt.InvalidInput, match=f"^log.csv: .*{message}"):
        load(text)


def test_a_heading_for_no_state_is_refused():
    with pytest.raises(mabrrt.InvalidInput, match='"z" is none of time, x, y, theta'):
        load(PLAIN, columns={"z": "height"})
