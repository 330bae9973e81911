#!/usr/bin/env -S python3 -B
"""Times completion by `sceneview lsp` in a scene of 2,000 lines, and prints a Markdown table.

Usage: benches/completion.py [PROGRAM]     (by default, it makes a release build)
"""

import json
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import IO, Any

import programs
import workloads
from measure import FOLDER

LINES = 2000
KEYSTROKES = 101
# A quick typist's, which leaves the server time to start its loads.
SECONDS_BETWEEN_KEYS = 0.15
URI = (FOLDER / "typed.ron").as_uri()

# Each is the last line of the scene's objects, with the cursor at its end.
TYPED = {
    "a field": "Emitter(ra",
    "a colour": 'Emitter(color: "to',
    "an object's name": 'Beam(to: "ba',
}


def send(pipe: IO[bytes], **message: object) -> None:
    body = json.dumps({"jsonrpc": "2.0", **message}).encode()
    pipe.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
    pipe.flush()


def result(pipe: IO[bytes]) -> Any:
    """Of the next response. Diagnostics are passed over."""
    while True:
        length = int(pipe.readline().split(b":")[1])
        message = json.loads(pipe.read(2 + length))
        if "id" in message:
            return message["result"]


def scene_text(mesh: Path, last_line: str) -> str:
    balls = [
        f'  Mesh(name: "ball {number}", geometry: Sphere(), position: ({number}, 0, 0), '
        'material: Material(color: "tomato")),'
        for number in range(LINES - 4)
    ]
    first = f'  Mesh(geometry: File("{mesh.name}")),'
    return "\n".join(["Scene(objects: [", first, *balls, f"  {last_line}", "])"])


def processor_ms(pid: int) -> float:
    """So far, of the main thread, which is the one that answers."""
    return int(Path(f"/proc/{pid}/schedstat").read_text().split()[0]) / 1e6


def keystroke_times(program: Path, mesh: Path, typed: str) -> tuple[list[float], float]:
    """In milliseconds: each wait from sending the changed text to having read the completions,
    and the mean processor time of one, which other programs do not add to."""
    times = []
    pipe = subprocess.PIPE
    with subprocess.Popen([program, "lsp"], stdin=pipe, stdout=pipe) as server:
        assert server.stdin is not None and server.stdout is not None
        send(server.stdin, id=0, method="initialize", params={"capabilities": {}})
        result(server.stdout)
        item = {"uri": URI, "languageId": "ron", "version": 0, "text": scene_text(mesh, "")}
        send(server.stdin, method="textDocument/didOpen", params={"textDocument": item})

        text = scene_text(mesh, typed)
        position = {"line": LINES - 2, "character": 2 + len(typed)}
        for version in range(1, KEYSTROKES + 1):
            time.sleep(SECONDS_BETWEEN_KEYS)
            document = {"uri": URI, "version": version}
            change = {"textDocument": document, "contentChanges": [{"text": text}]}
            place = {"textDocument": document, "position": position}

            started = time.perf_counter()
            send(server.stdin, method="textDocument/didChange", params=change)
            send(server.stdin, id=version, method="textDocument/completion", params=place)
            assert result(server.stdout)["items"]
            times.append((time.perf_counter() - started) * 1000)
        return times, processor_ms(server.pid) / KEYSTROKES


def main() -> None:
    if len(sys.argv) == 1:
        programs.prepare()
    program = Path(sys.argv[1]) if len(sys.argv) > 1 else programs.SCENEVIEW
    FOLDER.mkdir(parents=True, exist_ok=True)
    mesh = workloads.torus(FOLDER, 1000, 500)

    print("| completing | median wait | longest wait | processor time |\n|---|---|---|---|")
    for name, typed in TYPED.items():
        waits, work = keystroke_times(program, mesh, typed)
        figures = [f"{ms:.0f} ms" for ms in (statistics.median(waits), max(waits), work)]
        print(f"| {name} | {' | '.join(figures)} |", flush=True)


if __name__ == "__main__":
    main()
