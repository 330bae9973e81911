"""The files that the benchmark draws. Each is written once, into the given folder."""

import math
import random
import struct
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path


def _kept(path: Path, pieces: Callable[[], Iterable[bytes]]) -> Path:
    if not path.exists():
        draft = path.with_suffix(".draft")
        with draft.open("wb") as file:
            file.writelines(pieces())
        draft.rename(path)
    return path


def scene(folder: Path, name: str, fields: str) -> Path:
    path = folder / f"{name}.ron"
    path.write_text(f"Scene({fields})\n")
    return path


def torus(folder: Path, around: int, across: int) -> Path:
    """An OBJ with normals and UVs, of 2 * around * across triangles."""

    def lines() -> Iterator[str]:
        for step in range((around + 1) * (across + 1)):
            u, v = step // (across + 1) / around, step % (across + 1) / across
            x, y = math.cos(u * math.tau), math.sin(u * math.tau)
            out, z = math.cos(v * math.tau), math.sin(v * math.tau)
            yield f"v {x * (1 + 0.4 * out):.6f} {y * (1 + 0.4 * out):.6f} {0.4 * z:.6f}\n"
            yield f"vt {u:.6f} {v:.6f}\nvn {x * out:.4f} {y * out:.4f} {z:.4f}\n"
        for cell in range(around * across):
            first = cell + cell // across + 1
            a, b, c, d = (f"{n}/{n}/{n}" for n in (first, first + across + 1, first + across + 2, first + 1))
            yield f"f {a} {b} {c}\nf {a} {c} {d}\n"

    return _kept(folder / f"torus_{2 * around * across}.obj", lambda: map(str.encode, lines()))


def cloud(folder: Path, count: int) -> Path:
    """A binary PLY: a cube of points in random order, coloured by position."""

    def pieces() -> Iterator[bytes]:
        columns = ["float x", "float y", "float z", "uchar red", "uchar green", "uchar blue"]
        properties = "".join(f"property {column}\n" for column in columns)
        yield f"ply\nformat binary_little_endian 1.0\nelement vertex {count}\n{properties}end_header\n".encode()
        draw = random.Random(1).random
        for _ in range(count):
            shares = (draw(), draw(), draw())
            yield struct.pack("<fffBBB", *(2 * share - 1 for share in shares), *(int(255 * share) for share in shares))

    return _kept(folder / f"cloud_{count}.ply", pieces)


def jet(folder: Path, count: int, more: str = "") -> Path:
    """So many live particles from 2 s on. With 100,000 and nothing more, it is godot/jet.gd."""
    motion = f"rate: {count / 2}, lifetime: 2, spread: 20, speed: 10, gravity: (0, -9.8, 0)"
    look = "size: 0.05, sprite: Square, color: (0.3, 0.5, 1, 0.3), blend: Additive"
    camera = "Camera(position: (0, 2.5, 10), target: (0, 2.5, 0))"
    fields = f'background: "black", cameras: [{camera}], objects: [Emitter({motion}, {look}, {more})]'
    return scene(folder, f"jet_{count}_{len(more)}", fields)


def boxes(folder: Path, count: int) -> Path:
    side = math.isqrt(count)
    objects = (f"Mesh(geometry: Box(), scale: 0.7, position: ({n % side}, {n // side}, 0)),\n" for n in range(count))
    return scene(folder, f"boxes_{count}", f"objects: [{''.join(objects)}]")
