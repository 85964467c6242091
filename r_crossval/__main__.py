"""``python -m r_crossval {live,replay} [suite ...]``"""

import argparse
import sys
from typing import Any

import pandas as pd

from . import bridge, exports, parity, recordings
from .case import Suite, load_suites
from .compare import compare


def run_suite(name: str, suite: Suite, live: bool, only: str) -> list[dict[str, Any]]:
    about = bridge.prepare(suite) if live else {}
    references, rows = [], []
    for case in (case for case in suite.cases if only in case.id):
        gap, failed = float("nan"), False
        try:
            reference = bridge.ask_r(suite, case) if live else recordings.read(name, suite, case)
            references.append(reference)
            gap = compare(case, reference)
        except Exception as error:  # report every case, not only the first to fail
            failed = True
            print(f"FAILED {name} / {case.id}\n  {type(error).__name__}: {error}")
        rows.append({"case": case, "function": case.function, "gap": gap, "failed": failed})
    if live and len(references) == len(suite.cases):
        recordings.write(name, suite, about, references)
    return rows


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m r_crossval", description="Compare with R.")
    parser.add_argument("mode", choices=["live", "replay"], help="live calls R and re-records")
    parser.add_argument("suites", nargs="*", help="modules of r_crossval/cases, or .py files")
    parser.add_argument("-k", default="", help="only the cases whose name contains this")
    options = parser.parse_args(arguments)
    try:
        rows = [
            row
            for name, suite in load_suites(options.suites).items()
            for row in run_suite(name, suite, options.mode == "live", options.k)
        ]
    except (bridge.MissingR, ValueError) as error:
        print(error, file=sys.stderr)
        return 2
    if not rows:
        print(f"No case has {options.k!r} in its name.", file=sys.stderr)
        return 2
    cases = pd.DataFrame(rows).groupby("function")
    columns = {"cases": cases.size(), "failed": cases.failed.sum()}
    table = pd.DataFrame(columns | {"largest difference": cases.gap.max()})
    print(table.to_string(float_format="{:.1e}".format))
    failed = int(table["failed"].sum())
    print(f"{options.mode}: {len(rows) - failed} passed, {failed} failed")
    if options.mode == "live" and not (failed or options.suites or options.k):
        exports.record()
        parity.write([row["case"] for row in rows], {row["case"].id: row["gap"] for row in rows})
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
