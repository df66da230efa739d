"""Writes decimal-cases.jsonl: what Python's decimal gives for the formulas of decimals.test.ts.

Run it with no arguments. A result is null where the formula fails, or its column cannot hold it.
"""

import json
import random
from collections.abc import Callable
from decimal import ROUND_DOWN, ROUND_HALF_EVEN, ROUND_HALF_UP, ROUND_UP, Decimal, getcontext
from pathlib import Path
from typing import NamedTuple

getcontext().prec = 200
rng = random.Random(1)
VAT = {"DE": Decimal("0.19"), "FR": Decimal("0.2"), "CH": Decimal("0.081")}


class Row(NamedTuple):
    price: Decimal  # decimal(38,2)
    rate: Decimal  # decimal(38,18)
    count: Decimal  # int64
    weight: Decimal  # float64
    country: str


def rounded(value: Decimal, places: int, mode: str = ROUND_HALF_UP) -> Decimal:
    return value.quantize(Decimal(1).scaleb(-places), mode)


def stored(value: Decimal | None, precision: int = 38, scale: int = 18) -> str | None:
    if value is None or rounded(value, scale) != value or abs(value) >= 10 ** (precision - scale):
        return None
    return f"{value.normalize() + 0:f}"


def div(a: Decimal, b: Decimal | int | str) -> Decimal:
    return rounded(a / Decimal(b), 18)


FORMULAS: dict[str, Callable[[Row], object]] = {
    "same": lambda r: stored(r.rate),
    "charge": lambda r: stored(r.price * (1 - r.rate) * r.count),
    "aliases": lambda r: stored(abs(-r.price + r.rate) * Decimal("-1.5") - 100),
    "down": lambda r: stored(rounded(r.price * r.rate, 2, ROUND_DOWN)),
    "halfUp": lambda r: stored(rounded(r.price * r.rate, 2), 12, 2),
    "halfEven": lambda r: stored(rounded(r.price, 1, ROUND_HALF_EVEN), 38, 1),
    "up": lambda r: stored(rounded(r.price * r.rate, 3, ROUND_UP)),
    "whole": lambda r: stored(rounded(r.price, 0), 38, 0),
    "hundreds": lambda r: stored(rounded(r.price, -2, ROUND_HALF_EVEN)),
    "fewerPlaces": lambda r: stored(r.price * Decimal("0.25") * 4, 7, 2),
    "manyPlaces": lambda r: stored(r.price, 38, 28),
    "order": lambda r: int(r.price.compare(r.rate)),
    "tests": lambda r: sum(
        2**k * test
        for k, test in enumerate(
            [r.price == r.rate, r.price > r.rate, r.price >= 0, r.price < 5, r.price <= r.count]
        )
    ),
    "byWeight": lambda r: stored(r.price * r.weight + r.count),
    "floatColumn": lambda r: stored(r.weight + r.price),
    "vat": lambda r: stored(rounded(r.price * VAT[r.country], 2) if r.country in VAT else None),
    "duty": lambda r: stored(r.price + {"DE": Decimal("1.005"), "CH": Decimal(7)}.get(r.country, 0)),
    "capped": lambda r: stored(None if r.price < 0 else min(r.price, Decimal("99.995"))),
    "net": lambda r: stored(rounded(div(r.price, "1.21"), 2), 12, 2),
    "perUnit": lambda r: stored(rounded(div(r.price, r.count), 1, ROUND_HALF_EVEN) if r.count else None),
    "percent": lambda r: stored(div(r.price * r.count, 100)),
    "ratio": lambda r: stored(div(r.price, r.rate) if r.rate else None),
    "monthly": lambda r: stored(rounded(div(r.price, 13) * 7 + r.count, 2)),
    "byDefault": lambda r: stored(r.price * Decimal("0.21") + Decimal("0.5")),
    "byArgument": lambda r: stored(r.price * Decimal("-0.0725") + Decimal("1.125")),
}


def draw(digits: int, places: int) -> Decimal:
    size = 10 ** rng.randint(0, digits)
    return Decimal(rng.randint(-size, size) * rng.choice([1, 1, 5])).scaleb(-places)


def row(price: object = None, rate: object = None, count: object = None, weight: object = None) -> Row:
    drawn = [draw(6, 2), draw(3, 3), draw(2, 0), draw(4, 3)]
    a, b, c, d = (
        own if given is None else Decimal(str(given))
        for given, own in zip([price, rate, count, weight], drawn, strict=True)
    )
    return Row(a, b, c, d, rng.choice(["DE", "FR", "CH", "US"]))


halves = ["0", "0.05", "0.15", "0.25", "0.5", "1.5", "5", "50", "150", "250", "99.99", "9.95"]
ordinary = [row(sign + text, sign + "0.5") for text in halves for sign in ("", "-")] + [
    row() for _ in range(76)
]
limits = [2**32, 2**53 // 1000, 2**53 // 10, 2**53, 2**63, 2**64, 10**7, 10**8, 10**12, 10**22, 10**37]
prices = [
    Decimal(sign * (limit + step)).scaleb(-2) for limit in limits for step in (-1, 0, 1) for sign in (1, -1)
]
edges = [row(price, 1, 1) for price in prices]
edges += [
    row(rate=Decimal(sign * n).scaleb(-3)) for n in (2**32, 2**53 - 1, 2**53 + 1, 10**22) for sign in (1, -1)
]
edges += [
    row(rate=rate)
    for rate in ("1.000000000000000001", "-18.446744073709551616", "79228162514.264337593543950336")
]
edges += [row(count=count) for count in (2**53 - 1, -(2**53) + 1)]
edges += [row(weight=weight) for weight in (0.1 + 0.2, 1 / 3, 1e21, 5e-324, 9007199254740.993)]

with Path(__file__).with_name("decimal-cases.jsonl").open("w") as out:
    for name, rows in {"ordinary": ordinary, "edges": edges}.items():
        inputs = {
            key: [f"{cell:f}" if key in ("price", "rate") else str(cell) for cell in cells]
            for key, cells in zip(Row._fields, zip(*rows, strict=True), strict=True)
        }
        results = {key: [formula(each) for each in rows] for key, formula in FORMULAS.items()}
        for key, cells in (inputs | results).items():
            print(json.dumps([name, key, cells], separators=(",", ":")), file=out)
