"""An FBX scene as it is built: its objects, the connections between them, and its header."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from talkmotion import __version__
from talkmotion.export.fbx.binary import (
    CREATION_TIME,
    FILE_ID,
    VERSION,
    Long,
    Record,
    packed,
    records,
)

ROOT = Long(0)
_TICKS_A_SECOND = 46_186_158_000
_FIRST_ID = 1_000_000
_TIME_MODES = {120: 1, 100: 2, 60: 3, 50: 4, 48: 5, 30: 6, 25: 10, 24: 11, 96: 15, 72: 16}
_CUSTOM_RATE = 14
# What follows an object's name, where that is not the name of its record.
_CLASSES = {"AnimationStack": "AnimStack", "AnimationLayer": "AnimLayer"}
_CLASSES |= {"AnimationCurveNode": "AnimCurveNode", "AnimationCurve": "AnimCurve"}
_INNER_DEFORMERS = ("Cluster", "BlendShapeChannel")
_ENUMS = ("RotationOrder", "InheritType", "TimeMode")


def ticks(time_s: float) -> Long:
    return Long(round(time_s * _TICKS_A_SECOND))


def properties(values: Mapping[str, Any]) -> Record:
    """A record of properties, each with the type that its name and its value imply."""
    return Record("Properties70", (), [Record("P", _typed(*pair)) for pair in values.items()])


def _typed(name: str, value: Any) -> list[Any]:
    if name.startswith("Lcl "):
        return [name, name, "", "A", *map(float, value)]
    if name.endswith("Color"):
        return [name, "Color", "", "A", *map(float, value)]
    if name.startswith("d|") or name == "DeformPercent":
        return [name, "Number", "", "A", float(value)]
    if isinstance(value, Iterable):
        return [name, "Vector3D", "Vector", "", *map(float, value)]
    if isinstance(value, Long):
        return [name, "KTime", "Time", "", value]
    if isinstance(value, float):
        return [name, "double", "Number", "", value]
    kind = (
        ("bool", "")
        if isinstance(value, bool)
        else ("enum", "")
        if name in _ENUMS
        else ("int", "Integer")
    )
    return [name, *kind, "", int(value)]


class Objects:
    def __init__(self) -> None:
        self._objects: list[Record] = []
        self._connections: list[Record] = []
        self._takes: list[Record] = []

    def add(self, kind: str, name: str, variety: str, children: Sequence[Record] = ()) -> Long:
        """Add an object, and return its id."""
        own = Long(_FIRST_ID + len(self._objects))
        suffix = "SubDeformer" if variety in _INNER_DEFORMERS else _CLASSES.get(kind, kind)
        label = name.replace("\0", "") + "\0\1" + suffix
        self._objects.append(Record(kind, [own, label, variety], list(children)))
        return own

    def connect(self, child: Long, parent: Long, to_property: str = "") -> Long:
        """Connect two objects, and return the child."""
        values = ["OP", child, parent, to_property] if to_property else ["OO", child, parent]
        self._connections.append(Record("C", values))
        return child

    def add_take(self, name: str, duration_s: float) -> Long:
        """Add a take, and return the id of its layer."""
        start, stop = ticks(0), ticks(duration_s)
        span = {
            "LocalStart": start,
            "LocalStop": stop,
            "ReferenceStart": start,
            "ReferenceStop": stop,
        }
        stack = self.add("AnimationStack", name, "", [properties(span)])
        times = [Record(kind, [start, stop]) for kind in ("LocalTime", "ReferenceTime")]
        self._takes.append(Record("Take", [name], [*records(FileName=f"{name}.tak"), *times]))
        return self.connect(self.add("AnimationLayer", name, ""), stack)

    def file(self, settings: Mapping[str, Any], fps: float, duration_s: float) -> bytes:
        """The bytes of the whole file. `settings` has the axes and the unit."""
        creator, counts = f"talkmotion {__version__}", Counter(own.name for own in self._objects)
        stamp = records(
            Version=1000, Year=1970, Month=1, Day=1, Hour=10, Minute=0, Second=0, Millisecond=0
        )
        header = records(FBXHeaderVersion=1003, FBXVersion=VERSION, EncryptionType=0)
        header += [Record("CreationTimeStamp", (), stamp), *records(Creator=creator)]
        clock = {"TimeMode": _TIME_MODES.get(fps, _CUSTOM_RATE), "CustomFrameRate": float(fps)}  # type: ignore[call-overload]
        clock |= {"TimeSpanStart": ticks(0), "TimeSpanStop": ticks(duration_s)}
        document = Record(
            "Document", [Long(_FIRST_ID - 1), "Scene", "Scene"], records(RootNode=ROOT)
        )
        counts["GlobalSettings"] = 1
        kinds = [
            Record("ObjectType", [kind], records(Count=count)) for kind, count in counts.items()
        ]
        return packed(
            [
                Record("FBXHeaderExtension", (), header),
                *records(FileId=FILE_ID, CreationTime=CREATION_TIME, Creator=creator),
                Record(
                    "GlobalSettings",
                    (),
                    [*records(Version=1000), properties({**settings, **clock})],
                ),
                Record("Documents", (), [*records(Count=1), document]),
                Record("References"),
                Record("Definitions", (), [*records(Version=100, Count=counts.total()), *kinds]),
                Record("Objects", (), self._objects),
                Record("Connections", (), self._connections),
                Record("Takes", (), [*records(Current=""), *self._takes]),
            ]
        )
