"""NGSolve on one benchmark case, timed from the problem to its probes and far field.

Usage: rival.py time|curve CASE REFERENCE.csv SETTINGS.csv
Prints a row of times.csv, or rows of curves.csv.
"""

import resource
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from rival_cases import Case, read_case
from rival_settings import Settings, read_settings
from rival_values import solve

DIGITS = 8
EFFORT, CURVE_EFFORT = 2, 0.15  # seconds, as in measure.h and solve.c


@dataclass(frozen=True)
class Result:
    seconds: float
    megabytes: float  # the peak after one run
    error: float


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6


def measure(case: Case, settings: Settings, effort: float) -> Result:
    first, times, peaks = time.perf_counter(), list[float](), list[float]()
    while time.perf_counter() < first + (10 * effort if len(times) < 3 else effort):
        start = time.perf_counter()
        values = solve(case, settings)
        times.append(time.perf_counter() - start)
        peaks.append(peak_megabytes())
    return Result(min(times), peaks[0], case.error_of(values))


def main() -> int:
    task, name, reference, path = sys.argv[1:]
    case, table = read_case(name, Path(reference)), read_settings(Path(path))
    if task == "curve":
        for digits in sorted(digits for known, digits in table if known == name):
            result = measure(case, table[name, digits], CURVE_EFFORT)
            print(f"{name},ngsolve,{digits},{result.seconds:.4g},{result.error:.2e}")
        return 0
    at_start = peak_megabytes()
    result = measure(case, table[name, DIGITS], EFFORT)
    figures = f"{result.seconds:.4g},{result.megabytes:.1f},{result.error:.2e},{at_start:.1f}"
    print(f"{name},ngsolve,{figures}")
    return 0 if result.error <= 10.0**-DIGITS else 1


if __name__ == "__main__":
    sys.exit(main())
