"""What a person does on the page, and what they see. Controls are found by their labels."""

import json
import re

from harness import eventually
from playwright.sync_api import expect

NEXT_PAINT = "() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"

START_OVER = """() => {
  document.getElementById("settings").reset();
  document.getElementById("show-clusters").checked = true;
  document.getElementById("show-executions").checked = true;
  document.getElementById("title").textContent = "";
}"""

DROP = """([bytes, name]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
  for (const type of ["dragover", "drop"]) {
    const event = new DragEvent(type, {dataTransfer, bubbles: true, cancelable: true});
    document.body.dispatchEvent(event);
  }
}"""

# The count and the middle of the pixels that have nearly one of theme.css's colours.
FIND_COLOR = """(name) => {
  const color = getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
  const wanted = [1, 3, 5].map((at) => parseInt(color.slice(at, at + 2), 16));
  const canvas = document.getElementById("canvas");
  const {data} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  let count = 0, x = 0, y = 0;
  for (let i = 0; i < data.length; i += 4) {
    if (data[i + 3] > 200 && wanted.every((value, k) => Math.abs(value - data[i + k]) < 24)) {
      count++;
      x += (i / 4) % canvas.width;
      y += Math.floor(i / 4 / canvas.width);
    }
  }
  const {left, top} = canvas.getBoundingClientRect();
  return {count, middle: [left + x / count, top + y / count]};
}"""

# In one step, since each check of the problem replaces the messages.
READ_FAULT = """(field) => {
  const message = document.getElementById(field.getAttribute("aria-describedby"));
  const gap = message.getBoundingClientRect().top - field.getBoundingClientRect().bottom;
  return {gap, text: message.innerText};
}"""


class Visitor:
    def __init__(self, page, daemon):
        self.page = page
        self.daemon = daemon
        self.mishaps = []
        page.on("pageerror", lambda error: self.mishaps.append(error.stack))
        page.on("console", self._read_console)
        page.on("request", self._check_address)

    def _read_console(self, message):
        if message.type == "error" and "Failed to load resource" not in message.text:
            self.mishaps.append(message.text)

    def _check_address(self, request):
        if not request.url.startswith((f"{self.daemon.url}/", "data:", "blob:")):
            self.mishaps.append(f"a request for {request.url}")

    def assert_sound(self):
        """No script has thrown, broken the content policy, or called another address."""
        mishaps, self.mishaps = self.mishaps, []
        assert mishaps == []

    def look(self):
        """Waits until the screen shows all that the page knows."""
        self.page.evaluate(NEXT_PAINT)

    def start_over(self):
        self.page.unroute_all()
        self.page.evaluate(START_OVER)
        self.pick("scenario-a")

    # ---- Controls ----

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def field(self, label):
        return self.page.get_by_role("textbox", name=label, exact=True)

    def choose(self, label, option):
        self.page.get_by_role("combobox", name=label, exact=True).select_option(option)

    def number(self, label):
        return float(self.field(label).input_value())

    def open_tab(self, name):
        self.page.get_by_role("tab", name=name).click()

    # ---- Problems ----

    def wait_for(self, title):
        expect(self.page.locator("#title")).to_contain_text(title)
        self.look()

    def pick(self, example):
        self.choose("Example", example)
        self.wait_for(example)

    def drop(self, content, name="problem.yaml"):
        content = content if isinstance(content, bytes) else content.encode()
        self.page.evaluate(DROP, [list(content), name])

    def load(self, problem, name="dropped"):
        self.drop(json.dumps(problem | {"name": name}))
        self.wait_for(name)

    def problem(self):
        """As the Source tab has it."""
        self.open_tab("Source")
        text = self.page.locator("#text").input_value()
        self.open_tab("Scene")
        return json.loads(text)

    # ---- Planning ----

    def set_budget(self, iterations):
        self.choose("Unit", "iterations")
        self.field("Budget").fill(str(iterations))
        self.field("Seed").fill("7")
        self.field("Workers").fill("1")

    def plan(self, iterations=300, verdict="Solved"):
        """Returns the first job, from the daemon."""
        self.set_budget(iterations)
        self.button("Plan").click()
        self.expect_verdict(verdict)
        return self.jobs()[0]

    def expect_verdict(self, text):
        expect(self.page.locator("#verdict")).to_contain_text(text)

    def jobs(self):
        """Those that the address names."""
        ids = re.findall("[0-9a-f]{32}", self.page.evaluate("location.hash"))
        return [self.daemon.get(f"/v1/jobs/{each}").json() for each in ids]

    def costs(self):
        return [float(text) for text in self.page.locator(".score .cost").all_inner_texts()]

    # ---- The viewport ----

    def handle(self, name):
        return self.button(f"Move the {name}")

    def place_of(self, name):
        self.look()
        box = self.handle(name).bounding_box()
        return [box["x"] + box["width"] / 2, box["y"] + box["height"] / 2]

    def ruler(self, start, goal):
        """From the world to the screen in 2-D, given the start's and the goal's different x."""
        (x, y), (goal_x, _) = self.place_of("start"), self.place_of("goal")
        scale = (goal_x - x) / (goal[0] - start[0])
        return lambda at: [x + scale * (at[0] - start[0]), y - scale * (at[1] - start[1])]

    def drag(self, source, target):
        self.look()
        self.page.mouse.move(*source)
        self.page.mouse.down()
        self.page.mouse.move(*target, steps=6)
        self.page.mouse.up()

    def pixels_of(self, color):
        self.look()
        return self.page.evaluate(FIND_COLOR, color)

    def sees(self, color):
        return eventually(lambda: self.pixels_of(color)["count"] > 20)

    def picture(self):
        self.look()
        return hash(self.page.evaluate("document.getElementById('canvas').toDataURL()"))

    # ---- Faults ----

    def fault_of(self, field):
        """What a screen reader would read for the field. It must be on show close below it."""
        expect(field).to_have_attribute("aria-invalid", "true")
        fault = field.evaluate(READ_FAULT)
        assert 0 <= fault["gap"] < 60
        return fault["text"]
