#!/usr/bin/env -S python3 -B
"""Times `sceneview test` on 100 and on 1,000 small shots, and prints a Markdown table.

Usage: benches/shots.py [PROGRAM]     (by default, it makes a release build)
"""

import shutil
import sys
from pathlib import Path

import programs
from measure import FOLDER, Job, medians

COUNTS = (100, 1000)
# How many shots share a scene, and whether each has a `set`, for which its scene is loaded again.
LAYOUTS = {
    "each in a scene of its own": (1, False),
    "ten in a scene": (10, False),
    "all in one scene, each with a `set`": (max(COUNTS), True),
}


def scene_text(seed: int, shots: int, has_sets: bool) -> str:
    lines = [
        f"Scene(seed: {seed}, cameras: [Camera(position: (0, 1, 4))], objects: [",
        '  Mesh(geometry: Torus(), spin: (40, 0, 0), material: Material(color: "tomato")),',
        '  Emitter(name: "jet", rate: 200, prewarm: 2, blend: Additive),',
        "], shots: [",
    ]
    for number in range(shots):
        changes = f', set: {{"jet.spread": {10 + number / 100}}}' if has_sets else ""
        lines.append(f'  Shot(name: "s{number}", time: {number % 10}, size: (64, 36){changes}),')
    return "\n".join([*lines, "])"])


def passing_test(program: Path, count: int, most_in_scene: int, has_sets: bool) -> Job:
    folder = FOLDER / f"shots_{count}"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)

    in_scene = min(count, most_in_scene)
    for number in range(count // in_scene):
        (folder / f"{number}.ron").write_text(scene_text(number, in_scene, has_sets))

    Job([program, "test", folder, "--update"]).run()
    return Job([program, "test", folder])


def main() -> None:
    if len(sys.argv) == 1:
        programs.prepare()
    program = Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else programs.SCENEVIEW

    print("| shots | 100 | 1,000 | growth in time |\n|---|---|---|---|")
    for name, layout in LAYOUTS.items():
        runs = [passing_test(program, count, *layout).run for count in COUNTS]
        few, many = (cost.milliseconds for cost in medians(*runs, rounds=3))
        print(f"| {name} | {few:.0f} ms | {many:.0f} ms | {many / few:.1f} |", flush=True)


if __name__ == "__main__":
    main()
