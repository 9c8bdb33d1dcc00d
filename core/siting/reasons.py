"""The codes of the band `limit`."""

TOO_SHALLOW, TOO_DEEP, TOO_ROUGH, EXCLUDED, TOO_LITTLE = 1, 2, 3, 4, 5

RULED_OUT = {
    TOO_SHALLOW: "Too shallow",
    TOO_DEEP: "Too deep",
    TOO_ROUGH: "Extreme waves too high",
    EXCLUDED: "Excluded area",
    TOO_LITTLE: "Too little yield",
}

# By criterion: the one that costs the cell the most points.
HELD_BACK = {"yield": 21, "steadiness": 22, "access": 23, "extreme": 24, "depth": 25, "port": 26, "grid": 27}

MEANINGS = {**RULED_OUT, **{code: f"Held back most by the {name} score" for name, code in HELD_BACK.items()}}
