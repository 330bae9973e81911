#!/usr/bin/env -S python3 -B
"""Follows the first steps of docs/ci.md, and works the report with a mouse in headless Chromium.

Usage: tests/report.py [PROGRAM]     (by default target/debug/sceneview; needs Debian's `chromium`)

It leaves the report and screenshots of it in target/report/.
"""

import base64
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

PROJECT = Path(__file__).resolve().parent.parent
FOLDER = PROJECT / "target" / "report"
HOSTILE_NAME = "<img src=x onerror=document.title='run'>\x1b.ron"


class Browser:
    """One page, driven by the DevTools protocol over a pair of pipes."""

    def __init__(self) -> None:
        # Chromium reads file 3 and writes file 4. As root, it does not start with its sandbox.
        flags = ["--headless", "--remote-debugging-pipe", "--disable-background-networking"]
        flags += [f"--user-data-dir={FOLDER / '.profile'}", "--hide-scrollbars"]
        flags += ["--no-sandbox"] if os.geteuid() == 0 else []
        start = 'exec chromium "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1'
        pipe = subprocess.PIPE
        self.process = subprocess.Popen(["sh", "-c", start, "sh", *flags], stdin=pipe, stdout=pipe)

        self.unread = b""
        self.events: list[dict[str, Any]] = []
        self.session: dict[str, str] = {}
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Network", "Runtime", "Log"):
            self.call(f"{domain}.enable")

    def receive(self) -> Any:
        assert self.process.stdout is not None
        while b"\0" not in self.unread:
            more = os.read(self.process.stdout.fileno(), 1 << 20)
            assert more, "Chromium has ended"
            self.unread += more
        message, self.unread = self.unread.split(b"\0", 1)
        return json.loads(message)

    def call(self, method: str, **params: object) -> Any:
        assert self.process.stdin is not None
        request = {"id": 1, "method": method, "params": params, **self.session}
        self.process.stdin.write(json.dumps(request).encode() + b"\0")
        self.process.stdin.flush()

        while "id" not in (message := self.receive()):
            self.events.append(message)
        assert "result" in message, message
        return message["result"]

    def open(self, page: str, width: int, height: int) -> None:
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.call("Emulation.setDeviceMetricsOverride", **size)
        self.events.clear()
        self.call("Page.navigate", url=(FOLDER / page).as_uri())
        while not self.heard("Page.loadEventFired"):
            self.events.append(self.receive())

    def heard(self, method: str) -> list[Any]:
        return [event["params"] for event in self.events if event["method"] == method]

    def ask(self, expression: str) -> Any:
        """After two frames, by when scrolling and resizing have had their events."""
        frames = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
        script = f"{frames}.then(() => ({expression}))"
        answer = self.call(
            "Runtime.evaluate", expression=script, awaitPromise=True, returnByValue=True
        )
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def each(self, selector: str, expression: str) -> Any:
        return self.ask(f"[...document.querySelectorAll({selector!r})].map((it) => {expression})")

    def box(self, selector: str) -> Any:
        return self.each(selector, "it.getBoundingClientRect().toJSON()")[0]

    def drag(self, selector: str, right: float = 0, down: float = 0) -> None:
        """From the middle of the element. With no distance it is a click."""
        box = self.box(selector)
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        for kind, share in (("mousePressed", 0), ("mouseMoved", 1), ("mouseReleased", 1)):
            place = {"x": x + share * right, "y": y + share * down}
            self.call("Input.dispatchMouseEvent", type=kind, button="left", clickCount=1, **place)

    def screenshot(self, name: str) -> None:
        self.ask("0")
        picture = self.call("Page.captureScreenshot", format=name.split(".")[1], quality=60)
        (FOLDER / name).write_bytes(base64.b64decode(picture["data"]))


def follow_the_guide(program: Path) -> None:
    """Runs each block of the page's first section. The `ron` block is the scene to save."""
    guide = (PROJECT / "docs" / "ci.md").read_text().split("\n## ")[1]
    variables = {**os.environ, "PATH": f"{program.parent}:{os.environ['PATH']}"}
    script = ""
    for block in guide.split("```")[1::2]:
        kind, text = block.split("\n", 1)
        if kind == "ron":
            (FOLDER / "sparks.ron").write_text(text)
        elif kind == "sh":
            script += text
    subprocess.run(["sh", "-xc", script], cwd=FOLDER, env=variables, check=True)


def check_comparison(browser: Browser) -> None:
    browser.open("report.html", 1280, 796)
    assert browser.each("img", "it.naturalWidth") == [640] * 6
    browser.screenshot("beside.jpeg")

    # The reference lies exactly under the result, which the handle uncovers from the left.
    browser.drag("button[value=wipe]")
    pane = browser.box(".result .pane")
    assert pane == browser.box(".reference .pane")
    browser.drag(".wipe input", right=-pane["width"] / 10)
    assert browser.each(".result .pane", "getComputedStyle(it).clipPath")[0].endswith(" 40%)")
    browser.screenshot("wipe.png")

    browser.drag("button[value=beside]")
    browser.drag('button[value="8"]')
    assert browser.box("img")["width"] == 8 * 640
    assert browser.each("img", "getComputedStyle(it).imageRendering")[0] == "pixelated"

    # A drag in one pane moves all three.
    places = "article:first-child .pane", "[it.scrollLeft, it.scrollTop]"
    left, top = browser.each(*places)[0]
    browser.drag(".result .pane", right=30, down=20)
    assert browser.each(*places) == [[left - 30, top - 20]] * 3
    browser.screenshot("zoom.png")

    browser.drag("button[value=difference]")
    assert [width > 0 for width in browser.each(places[0], "it.clientWidth")] == [0, 0, 1]
    browser.screenshot("difference.png")


def check_every_verdict(browser: Browser, program: Path) -> None:
    scene = "Scene(objects: [Mesh(geometry: Torus())], shots: [{}])"
    before = 'Shot(name: "size", size: (60, 90)), Shot(name: "old"), Shot(name: "same")'
    after = 'Shot(name: "size", size: (160, 70)), Shot(name: "R&D", transparent: true), '
    (FOLDER / "ring.ron").write_text(scene.format(before))
    subprocess.run([program, "test", "ring.ron", "--update"], cwd=FOLDER, check=True)
    (FOLDER / "ring.ron").write_text(scene.format(after + 'Shot(name: "same")'))
    (FOLDER / HOSTILE_NAME).write_text('Scene(background: "</pre><script>alert(1)</script>")')
    subprocess.run([program, "test", "--report", "all.html"], cwd=FOLDER, check=False)

    for width in (1400, 400):
        browser.open("all.html", width, 1400)
        labels = ["ring.ron:size", HOSTILE_NAME.replace("\x1b", r"\u{1b}"), "ring.ron:R&D"]
        assert browser.each("h2", "it.textContent") == labels
        assert browser.ask("document.title").startswith("sceneview test: 1 failed")
        assert browser.ask("document.documentElement.scrollWidth") == width
        browser.screenshot(f"all-{width}.png")


def check_silence(browser: Browser) -> None:
    """The page has fetched nothing but itself, and neither it nor the browser has complained."""
    urls = [sent["request"]["url"] for sent in browser.heard("Network.requestWillBeSent")]
    assert len([url for url in urls if not url.startswith("data:")]) == 1
    assert browser.heard("Runtime.exceptionThrown") + browser.heard("Log.entryAdded") == []


def main() -> None:
    program = Path(sys.argv[1] if len(sys.argv) > 1 else PROJECT / "target/debug/sceneview")
    shutil.rmtree(FOLDER, ignore_errors=True)
    # As a repository of its own, it is not under the project's rule that ignores target/.
    subprocess.run(["git", "init", "--quiet", FOLDER], check=True)
    follow_the_guide(program.resolve())

    browser = Browser()
    try:
        check_comparison(browser)
        check_silence(browser)
        check_every_verdict(browser, program.resolve())
        check_silence(browser)
    finally:
        # Closing its pipe ends it.
        browser.process.communicate()
    print(f"The report works. Look at the screenshots in {FOLDER}")


if __name__ == "__main__":
    main()
