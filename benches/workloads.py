"""The files that the benchmark draws. Models are written once, into the given folder."""

import base64
import json
import math
import random
import shutil
import struct
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from measure import PROJECT

# Of a torus whose ring has a radius of 1.
TUBE_RADIUS = 0.4


def _write_once(path: Path, pieces: Iterable[bytes]) -> Path:
    """By way of a draft, so that a stopped run leaves no half of a model to be taken as whole."""
    if not path.exists():
        draft = path.with_suffix(".draft")
        with draft.open("wb") as file:
            file.writelines(pieces)
        draft.rename(path)
    return path


def scene(folder: Path, name: str, fields: str) -> Path:
    path = folder / f"{name}.ron"
    path.write_text(f"Scene({fields})\n")
    return path


def torus(folder: Path, around: int, across: int) -> Path:
    """An OBJ with normals and UVs, of 2 * around * across triangles."""
    lines = (line.encode() for line in _torus_lines(around, across))
    return _write_once(folder / f"torus_{2 * around * across}.obj", lines)


def _torus_lines(around: int, across: int) -> Iterator[str]:
    # The seams have their vertices twice, for the UVs of both sides.
    for ring in range(around + 1):
        for step in range(across + 1):
            yield from _torus_vertex(u=ring / around, v=step / across)

    def corner(ring: int, step: int) -> str:
        number = ring * (across + 1) + step + 1
        return f"{number}/{number}/{number}"

    for ring in range(around):
        for step in range(across):
            a = corner(ring, step)
            b = corner(ring + 1, step)
            c = corner(ring + 1, step + 1)
            d = corner(ring, step + 1)
            yield f"f {a} {b} {c}\n"
            yield f"f {a} {c} {d}\n"


def _torus_vertex(u: float, v: float) -> Iterator[str]:
    x = math.cos(u * math.tau)
    y = math.sin(u * math.tau)
    outwards = math.cos(v * math.tau)
    z = math.sin(v * math.tau)
    distance = 1 + TUBE_RADIUS * outwards

    yield f"v {x * distance:.6f} {y * distance:.6f} {TUBE_RADIUS * z:.6f}\n"
    yield f"vt {u:.6f} {v:.6f}\n"
    yield f"vn {x * outwards:.4f} {y * outwards:.4f} {z:.4f}\n"


def cloud(folder: Path, count: int) -> Path:
    """A binary PLY: a cube of points in random order, coloured by position."""
    return _write_once(folder / f"cloud_{count}.ply", _cloud_pieces(count))


def _cloud_pieces(count: int) -> Iterator[bytes]:
    yield b"ply\nformat binary_little_endian 1.0\n"
    yield f"element vertex {count}\n".encode()
    for column in ["float x", "float y", "float z", "uchar red", "uchar green", "uchar blue"]:
        yield f"property {column}\n".encode()
    yield b"end_header\n"

    generator = random.Random(1)
    for _ in range(count):
        shares = [generator.random() for _ in range(3)]
        position = [2 * share - 1 for share in shares]
        color = [int(255 * share) for share in shares]
        yield struct.pack("<fffBBB", *position, *color)


def jet(folder: Path, count: int, more_fields: str = "") -> Path:
    """So many live particles from 2 s on. With 100,000 and nothing more, it is godot/jet.gd."""
    motion = f"rate: {count / 2}, lifetime: 2, spread: 20, speed: 10, gravity: (0, -9.8, 0)"
    look = "size: 0.05, sprite: Square, color: (0.3, 0.5, 1, 0.3), blend: Additive"
    emitter = f"Emitter({motion}, {look}, {more_fields})"
    camera = "Camera(position: (0, 2.5, 10), target: (0, 2.5, 0))"

    fields = f'background: "black", cameras: [{camera}], objects: [{emitter}]'
    return scene(folder, f"jet_{count}_{len(more_fields)}", fields)


def _wall(count: int, kind: str, fields: str) -> str:
    """The `objects` of a scene: so many of one kind, a unit apart in a square."""
    columns = math.isqrt(count)

    objects = []
    for number in range(count):
        y, x = divmod(number, columns)
        objects.append(f"{kind}({fields}, position: ({x}, {y}, 0)),\n")

    return f"objects: [{''.join(objects)}]"


def boxes(folder: Path, count: int) -> Path:
    """A square wall of boxes, each an object of its own."""
    return scene(folder, f"boxes_{count}", _wall(count, "Mesh", "geometry: Box(), scale: 0.7"))


def released_fountain(folder: Path) -> Path:
    """The example as the first release had it, beside the files that it reads."""
    copy = folder / "released"
    shutil.copytree(PROJECT / "tests" / "released" / "version-1", copy, dirs_exist_ok=True)
    shutil.copytree(PROJECT / "data", copy / "data", dirs_exist_ok=True)
    return copy / "scenes" / "fountain.ron"


def sorted_particles(folder: Path, count: int) -> Path:
    """So many from 2 s on, which cover one another and must be sorted."""
    motion = f"rate: {count / 2}, spread: 20, speed: 10, gravity: (0, -9.8, 0)"
    look = 'size: 0.02, color_over_life: [(0, "white"), (1, "#48f0")]'
    camera = "Camera(position: (0, 2.5, 10), target: (0, 2.5, 0))"

    fields = f"cameras: [{camera}], objects: [Emitter({motion}, {look})]"
    return scene(folder, f"sorted_{count}", fields)


def field(folder: Path, count: int) -> Path:
    """Equal balls on a square of 200 units. The camera stands among them, and sees a fifth."""
    generator = random.Random(1)
    objects = []
    for _ in range(count):
        x, z = (generator.uniform(-100, 100) for _ in range(2))
        place = f"position: ({x:.2f}, 0, {z:.2f})"
        objects.append(f'Mesh(geometry: Sphere(segments: 16), {place}, material: "a"),\n')

    setting = 'materials: {"a": Material(color: "tan")}, cameras: [Camera(position: (0, 2.5, 10))]'
    return scene(folder, f"field_{count}", f"{setting}, objects: [{''.join(objects)}]")


def interleaved(folder: Path) -> Path:
    """Two emitters that sort together, but need different programs."""
    (folder / "plain.frag").write_text("vec4 shade(Fragment f) { return f.color; }\n")
    common = "rate: 2500, spread: 40, size: 0.05"
    shader = 'shader: Shader(fragment: "plain.frag")'
    emitters = f'Emitter(name: "a", {common}), Emitter(name: "b", {common}, {shader})'

    fields = f"cameras: [Camera(position: (0, 1, 6))], objects: [{emitters}]"
    return scene(folder, "interleaved", fields)


def trails(folder: Path, count: int) -> Path:
    """So many particles from 2 s on, each with a trail."""
    motion = f"rate: {count / 2}, spread: 60, speed: 2, gravity: (0, -1, 0)"
    look = "size: 0.02, trail: Trail(lifetime: 0.2, width: 0.01)"

    fields = f"cameras: [Camera(position: (0, 1, 8))], objects: [Emitter({motion}, {look})]"
    return scene(folder, f"trails_{count}", fields)


def uses(folder: Path, count: int) -> Path:
    """A square wall of uses of one small effect."""
    effect = "Mesh(geometry: Box(), scale: 0.3), Emitter(rate: 10, speed: 0.3, spread: 180)"
    used = scene(folder, "used", f"objects: [{effect}]")
    return scene(folder, f"uses_{count}", _wall(count, "Use", f'file: "{used.name}"'))


def keys(folder: Path, count: int) -> Path:
    """An emitter that goes round by so many keys in 3 s. Each birth asks where it was."""
    path = []
    for number in range(count):
        time = 3 * number / count
        path.append(f"({time:.6f}, ({math.cos(5 * time):.4f}, {math.sin(5 * time):.4f}, 0)),\n")

    emitter = f"Emitter(rate: 5000, size: 0.02, position: [{''.join(path)}])"
    fields = f"cameras: [Camera(position: (0, 1, 8))], objects: [{emitter}]"
    return scene(folder, f"keys_{count}", fields)


def joints(folder: Path, count: int) -> Path:
    """A glTF strip with a joint for each pair of vertices, and a clip that turns every joint."""
    pairs = [(side, number / count) for number in range(count) for side in (0, 0.1)]
    strip = [number for x, y in pairs for number in (x, y, 0)]
    bound = [number for vertex in range(2 * count) for number in (vertex // 2, 0, 0, 0)]
    turns = [0, 0, 0, 1, 0, 0, math.sin(0.2), math.cos(0.2)]

    # Each list with its type of number, and its type of element with how many numbers that has.
    lists: list[tuple[Sequence[float], str, str, int]] = [
        (strip, "f", "VEC3", 3),
        (bound, "H", "VEC4", 4),
        ([1, 0, 0, 0] * 2 * count, "f", "VEC4", 4),
        ([0, 3], "f", "SCALAR", 1),
        (turns, "f", "VEC4", 4),
    ]
    data = b""
    views = []
    accessors: list[dict[str, object]] = []
    for numbers, code, kind, width in lists:
        packed = struct.pack(f"<{len(numbers)}{code}", *numbers)
        views.append({"buffer": 0, "byteOffset": len(data), "byteLength": len(packed)})
        accessor = {"bufferView": len(accessors), "type": kind, "count": len(numbers) // width}
        accessors.append(accessor | {"componentType": 5126 if code == "f" else 5123})
        data += packed

    attributes = {"POSITION": 0, "JOINTS_0": 1, "WEIGHTS_0": 2}
    channels = [{"sampler": 0, "target": {"node": at, "path": "rotation"}} for at in range(count)]
    address = "data:application/octet-stream;base64," + base64.b64encode(data).decode()
    model = {
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": list(range(count + 1))}],
        "nodes": [{}] * count + [{"mesh": 0, "skin": 0}],
        "skins": [{"joints": list(range(count))}],
        "meshes": [{"primitives": [{"attributes": attributes, "mode": 5}]}],
        "animations": [{"samplers": [{"input": 3, "output": 4}], "channels": channels}],
        "accessors": accessors,
        "bufferViews": views,
        "buffers": [{"byteLength": len(data), "uri": address}],
    }
    return _write_once(folder / f"joints_{count}.gltf", [json.dumps(model).encode()])
