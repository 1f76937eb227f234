"""Binary STL and PLY files, packed value by value, apart from Headland's own readers and writers."""

import struct

CODES = {"char": "b", "uchar": "B", "short": "h", "ushort": "H", "int": "i", "uint": "I"}
CODES |= {"float": "f", "double": "d", "uint8": "B", "int32": "i", "float32": "f"}


def stl(positions, triangles, header=b"solid, as some binary files say"):
    faces = (struct.pack("<12fH", 0, 0, 1, *(x for i in face for x in positions[i]), 7) for face in triangles)
    return header.ljust(80) + struct.pack("<I", len(triangles)) + b"".join(faces)


def ply(positions, faces, order="<", real="float", length="uchar", index="int", extras=False, line_end="\n"):
    """With `extras` there are more properties and elements, and the faces come before the vertices."""

    def pack(kinds, *values):
        return struct.pack(order + "".join(CODES[kind] for kind in kinds), *values)

    def listed(kind, values):
        return pack([length, *[kind] * len(values)], len(values), *values)

    corners = f"list {length} {index} vertex_indices"
    if extras:
        columns = ["uchar red", f"{real} z", "float nx", f"{real} x", f"{real} y"]
        rows = [pack([each.split()[0] for each in columns], 9, z, 0.5, x, y) for x, y, z in positions]
        face_rows = [
            listed("float", [0.5] * (number % 3)) + listed(index, face) + pack(["short"], -3)
            for number, face in enumerate(faces)
        ]
        elements = [
            ("material", [f"list {length} char name"], [listed("char", [65, 66]), listed("char", [])]),
            ("face", [f"list {length} float texcoord", corners, "short group"], face_rows),
            ("vertex", columns, rows),
            ("edge", ["int vertex1", "int vertex2"], [pack(["int"] * 2, 0, 1)]),
        ]
    else:
        elements = [
            ("vertex", [f"{real} {axis}" for axis in "xyz"], [pack([real] * 3, *each) for each in positions]),
            ("face", [corners], [listed(index, face) for face in faces]),
        ]
    lines = ["ply", f"format binary_{'big' if order == '>' else 'little'}_endian 1.0", "comment a test"]
    for name, properties, rows in elements:
        lines += [f"element {name} {len(rows)}", *(f"property {each}" for each in properties)]
    header = line_end.join([*lines, "end_header", ""]).encode()
    return header + b"".join(row for _, _, rows in elements for row in rows)
