"""Searches for NGSolve's fastest settings that reach the tolerance, knowing the exact answer.

Usage: rival_search.py CASE REFERENCE.csv SETTINGS.csv SECONDS
Starts from the case's row of SETTINGS.csv, and replaces that row.
"""

import csv
import math
import random
import sys
import time
from dataclasses import asdict, fields, replace
from pathlib import Path

from rival import TOLERANCE, Case, Settings, error_of, read_case, read_settings, solve

LENGTHS = ("size", "wall_size", "bend", "gap", "width", "real", "imag")
INVERSES = ("sparsecholesky", "umfpack")


def measure(case: Case, settings: Settings) -> tuple[float, float]:
    start = time.perf_counter()
    try:
        values = solve(case, settings)
    except Exception:  # noqa: BLE001 - the mesher may give up on these sizes
        return math.inf, math.inf
    return time.perf_counter() - start, error_of(case, values)


def cost(seconds: float, error: float) -> float:
    """A digit missed counts as much as four times the time."""
    return math.log(seconds) + 0.6 * max(0, math.log(error / TOLERANCE)) if error < 1 else math.inf


def neighbour(settings: Settings, chance: random.Random) -> Settings:
    changes = {name: math.exp(chance.gauss(0, 0.2)) for name in chance.sample(LENGTHS, 2)}
    order = min(20, max(4, settings.order + chance.choice((-2, -1, 0, 0, 0, 0, 1, 2))))
    changes["size"] = changes.get("size", 1) * (order / settings.order) ** 1.8
    values = {name: round(getattr(settings, name) * by, 3) for name, by in changes.items()}
    inverse = chance.choice(INVERSES) if chance.random() < 0.06 else settings.inverse
    return replace(settings, order=order, inverse=inverse, **values)


def search(case: Case, start: Settings, budget: float) -> Settings:
    chance, end = random.Random(1), time.perf_counter() + budget
    current, least = start, math.inf
    best, fastest, trial = start, math.inf, start
    while time.perf_counter() < end:
        seconds, error = measure(case, trial)
        if error <= TOLERANCE and seconds < fastest:
            best, fastest = trial, seconds
        if cost(seconds, error) < least:
            current, least = trial, cost(seconds, error)
            print(f"{seconds:.3f} s, error {error:.1e}: {trial}", file=sys.stderr)
        least += 0.002  # so that one lucky timing does not end the search
        trial = neighbour(current, chance)
    return best if fastest < math.inf else current


def main() -> None:
    name, reference, table, budget = sys.argv[1:]
    rows = read_settings(Path(table))
    rows[name] = search(read_case(name, Path(reference)), rows[name], float(budget))
    with Path(table).open("w") as file:
        columns = ["case", *(field.name for field in fields(Settings))]
        writer = csv.DictWriter(file, columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows({"case": case, **asdict(row)} for case, row in rows.items())


if __name__ == "__main__":
    main()
