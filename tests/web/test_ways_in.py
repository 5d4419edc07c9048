"""Using the page with a token, with only a keyboard, and on a phone."""

import re
from contextlib import closing

import pytest
from harness import Daemon
from playwright.sync_api import expect
from pytest import approx

TOKEN = "a-secret-for-the-page-0123456789"


@pytest.fixture
def guarded(tmp_path):
    (tmp_path / "tokens").write_text(f"rover: {TOKEN}\n")
    with closing(Daemon("--threads", "1", "--token-file", tmp_path / "tokens")) as daemon:
        yield daemon.seen_by(TOKEN)


def test_a_token_is_asked_for_used_everywhere_and_never_shown(visit, guarded):
    user = visit(daemon=guarded)
    addresses = []
    user.page.on("request", lambda request: addresses.append(request.url))
    entry = user.page.locator("#token")
    for wrong, complaint in [("wrong", "does not know"), ("\N{SNOWMAN}", "Paste a token")]:
        entry.fill(wrong)
        entry.press("Enter")
        expect(user.page.locator("#token-fault")).to_contain_text(complaint)
        assert complaint in user.fault_of(entry)
    user.button("Close").click()
    expect(user.page.locator(".fault:visible")).to_contain_text("Press Token")
    expect(user.button("Copy as curl")).to_be_disabled()
    user.button("Token").click()
    entry.fill(f" rover: {TOKEN} ")
    entry.press("Enter")
    user.wait_for("scenario-a")
    expect(user.page.locator(".fault:visible")).to_have_count(0)

    job = user.plan(2000)
    with user.page.expect_download() as download:
        user.button("CSV").click()
    assert download.value.suggested_filename == "scenario-a.csv"
    csv = guarded.get(f"/v1/jobs/{job['id']}/solution?format=csv").content
    assert download.value.path().read_bytes() == csv

    user.page.reload()
    user.expect_verdict("Solved")
    user.button("Copy as curl").click()
    expect(user.page.locator("#curl-note")).to_contain_text("MABRRT_TOKEN")
    command = user.page.locator("#curl").input_value()
    assert '-H "Authorization: Bearer $MABRRT_TOKEN"' in command
    assert not [text for text in [command, user.page.content(), *addresses] if TOKEN in text]

    user.button("Close").click()
    user.button("Token").click()
    with user.page.expect_navigation():
        user.button("Forget it").click()
    expect(entry).to_be_visible()
    expect(user.page.locator(".score")).to_have_count(0)


def test_the_keyboard_alone_will_do(user):
    keyboard = user.page.keyboard

    def tab_to(control, key="Tab"):
        for _ in range(60):
            keyboard.press(key)
            if control.evaluate("(node) => node === document.activeElement"):
                return
        pytest.fail(f"{key} never reaches {control}")

    tab_to(user.page.locator("#example"))
    keyboard.press("ArrowDown")
    keyboard.press("ArrowDown")
    user.wait_for("scenario-c")
    tab_to(user.field("Seed"))
    keyboard.type("7")
    tab_to(user.page.locator("#unit"))
    keyboard.press("ArrowDown")
    tab_to(user.field("Budget"), "Shift+Tab")
    keyboard.type("2000")
    tab_to(user.field("Workers"))
    keyboard.type("1")
    tab_to(user.page.locator("#obstacle"))
    keyboard.press("ArrowDown")
    for name, key in [
        ("start", "ArrowUp"),
        ("goal", "Shift+ArrowRight"),
        ("obstacle", "ArrowDown"),
    ]:
        tab_to(user.handle(name))
        keyboard.press(key)
    keyboard.press("Control+Enter")
    user.expect_verdict("Solved")
    [job] = user.jobs()
    problem = user.daemon.get(f"/v1/jobs/{job['id']}/problem").json()
    assert (job["budget"], job["seed"], job["workers"]) == ({"iterations": 2000}, 7, 1)
    assert (problem["start"], problem["goal"]["state"]) == ([0.15, 0.11], [0.55, 0.9])
    assert problem["world"]["obstacles"][0]["center"] == [0.65, 0.74]

    tab_to(user.page.locator("#canvas"), "Shift+Tab")
    start = user.place_of("start")
    keyboard.press("+")
    assert user.place_of("start")[0] < start[0] - 20
    keyboard.press("Space")
    expect(user.page.locator("#clock")).not_to_contain_text("0.00 /")
    tab_to(user.page.get_by_role("tab", name="Scene"), "Shift+Tab")
    keyboard.press("ArrowLeft")
    link = user.page.locator(f"a[href$='{job['id']}']")
    expect(link).to_be_visible()
    tab_to(link)
    keyboard.press("Enter")
    expect(user.page.locator("#canvas")).to_be_visible()


def test_every_control_has_a_name(user):
    user.choose("Obstacle", "0: box")
    job = user.plan(2000)
    for tab, last in [("Scene", "#play"), ("Source", "#text"), ("Jobs", f"#job-{job['id']}")]:
        user.open_tab(tab)
        expect(user.page.locator(last)).to_be_visible()
        user.look()
        for role in ("button", "textbox", "combobox", "checkbox", "slider", "link"):
            named = user.page.get_by_role(role, name=re.compile(r"\S"))
            assert user.page.get_by_role(role).count() == named.count(), (tab, role)


def test_a_phone_shows_it_all_without_scrolling_sideways_and_a_finger_drags(visit):
    user = visit(viewport={"width": 320, "height": 640}, has_touch=True, color_scheme="dark")
    user.wait_for("scenario-a")
    expect(user.button("Plan")).to_be_in_viewport(ratio=1)
    x, y = user.place_of("start")
    target = user.ruler([0.1, 0.1], [0.4, 0.9])([0.3, 0.3])
    finger = user.page.context.new_cdp_session(user.page)
    for phase, points in [
        ("Start", [[x, y]]),
        ("Move", [[x, y - 20]]),
        ("Move", [target]),
        ("End", []),
    ]:
        touches = [{"x": across, "y": down} for across, down in points]
        finger.send("Input.dispatchTouchEvent", {"type": f"touch{phase}", "touchPoints": touches})
    user.place_of("start")
    assert [user.number("Start x"), user.number("Start y")] == approx([0.3, 0.3], abs=0.02)

    user.page.get_by_label("Compare with ao-rrt").check()
    user.plan(2000)
    expect(user.page.locator("#canvas")).to_be_in_viewport(ratio=0.9)
    expect(user.page.locator(".score .cost").first).to_be_in_viewport(ratio=1)
    assert user.sees("path")
    assert user.page.locator("#canvas").bounding_box()["width"] > 280
    for tab in ("Source", "Jobs", "Scene"):
        user.open_tab(tab)
        for width in (320, 800):
            user.page.set_viewport_size({"width": width, "height": 640})
            assert user.page.evaluate(STICKING_OUT) == [], (tab, width)


STICKING_OUT = """() => [...document.querySelectorAll("header *, main *")]
  .filter((node) => node.getBoundingClientRect().right > innerWidth)
  .map((node) => node.id || node.tagName)"""
