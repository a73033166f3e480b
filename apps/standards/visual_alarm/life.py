"""貳、三 and 表5: the corrective test, and what a change to an approved device amounts to."""

from apps.standards.fields import YesNo
from apps.standards.life import Corrective, Effect, Extent, Life
from apps.text import Text

# 四 leaves the tests of a type change to "its content". These are the ones whose outcome it can alter.
_LIGHT = ("intensity", "distribution", "flash_rate", "synchronisation")
_STATED = ("marking", "data")
_HOUSED = ("temperature", "humidity", "shock", "vibration", "enclosure", "insulation", "withstand")

NEW_TYPE = Effect(Extent.NEW_TYPE, "表5 型式區分")
CIRCUIT = Effect(Extent.TYPE_CHANGE, "表5 型式變更 1、3、4")
SYNCHRONISING = Effect(
    Extent.TYPE_CHANGE,
    "表5 型式變更 2",
    ("flash_rate", "synchronisation", "current", "construction", *_STATED),
)
HOUSING = Effect(Extent.TYPE_CHANGE, "表5 型式變更 6", (*_LIGHT[:2], *_HOUSED, "construction", "marking"))
COVERAGE = Effect(Extent.TYPE_CHANGE, "表5 型式變更 7", ("distribution", *_STATED))
MARKING = Effect(Extent.MINOR, "表5 輕微變更 1", _STATED)
PARTS = Effect(Extent.MINOR, "表5 輕微變更 3–10", ("construction",))
CLIMATE = Effect(Extent.TYPE_CHANGE, "", ("temperature", *_STATED))

LIFE = Life(
    # 三: only for minor defects found by inspection, and then the whole flow on three samples.
    corrective=Corrective("貳、三", {}, minor_in=("construction", *_STATED), repeats_all=True),
    effects={
        "brand": MARKING,
        "type_name": MARKING,
        "model": MARKING,
        "kind": NEW_TYPE,
        "use": NEW_TYPE,
        "mounting": NEW_TYPE,
        "radio": NEW_TYPE,
        "supply": Effect(Extent.TYPE_CHANGE, "表5 型式變更 5", new_type_with=("battery",)),
        "rated_volts": Effect(Extent.NEW_TYPE, "表5 型式變更 5"),  # which allows only the same voltage
        "oriented": COVERAGE,
        "claims": COVERAGE,
        "volumes": COVERAGE,
        "synchronised": SYNCHRONISING,
        "synchronised_by_circuit": SYNCHRONISING,
        "coldest_celsius": CLIMATE,
        "hottest_celsius": CLIMATE,
        "ip_code": HOUSING,
        "enclosure": HOUSING,
        "accessories": PARTS,
        "parts": PARTS,
    },
    questions=[
        (
            YesNo(
                "new_circuit",
                Text(
                    "A circuit, part or accessory changes in its function", "回路、零配件或附屬裝置之機能變更"
                ),
                Text(
                    "Not an equivalent part, or a small change of constants.",
                    "同等零件或回路定數之小變化不屬之。",
                ),
            ),
            CIRCUIT,
        ),
        (
            YesNo(
                "new_housing",
                Text("The enclosure's construction or material changes", "外殼之構造或材質變更"),
            ),
            HOUSING,
        ),
    ],
    term=Text("type approval", "型式認定"),
)
