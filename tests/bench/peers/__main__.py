"""Runs Lacuna beside other tools on a folder of images, and prints a table of docs/benchmarks.md as Markdown."""
import argparse
import sys
import tempfile
from pathlib import Path

import photographs
import scans
import simulated
import speed
from running import Failure, Lacuna

TABLES = {"cameras": photographs.cameras, "film": photographs.film, "series": scans.series, "volumes": scans.volumes,
          "holes": simulated.holes, "noise": simulated.noise, "published": simulated.published, "speed": speed.against}


def main():
    listing = "\n".join(f"  {name:10} {table.__doc__.splitlines()[0]}" for name, table in TABLES.items())
    parser = argparse.ArgumentParser(prog="./run bench peers", description=__doc__, epilog="tables:\n" + listing,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("table", choices=TABLES, metavar="TABLE")
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("--cli", type=Path, default=Path(__file__).parents[3] / "build/bin/lacuna-cli")
    parser.add_argument("--earlier", type=Path, metavar="CLI", help="for speed: the lacuna-cli of an earlier release")
    chosen = parser.parse_args()
    if (chosen.table == "speed") != (chosen.earlier is not None):
        parser.error("the table speed needs --earlier, and no other takes it")
    with tempfile.TemporaryDirectory() as scratch:
        programs = [Lacuna(path, Path(scratch)) for path in (chosen.cli, chosen.earlier) if path]
        try:
            for number, row in enumerate(TABLES[chosen.table](chosen.folder, *programs)):
                print("|", " | ".join(row), "|", flush=True)
                if number == 0:
                    print("| --- " * len(row) + "|")
        except (Failure, OSError) as error:
            sys.exit(f"peers: {error}")


main()
