"""The command line behind `./run bench`."""

import argparse
import sys
from pathlib import Path

from .datasets import RECIPES, prepare
from .errors import BenchError
from .programs import OTHER_PROGRAMS, PAPER_PROGRAMS, Flags, Program, parse_flags
from .report import write_report

# What crEG's authors chose for these sets, where it differs from their choice for SIFT1M.
CREG_FLAGS: dict[str, Flags] = {
    "deep1m": {"creg_refinements": "0.4"},
    "glove": {"creg_scheme": "C", "creg_refinements": "1.7"},
}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="./run bench",
        usage="%(prog)s NAME [options] [the programs' flags]",
        description="Runs the paper's experiments on a data set, and writes its figures and tables.",
        epilog="Other flags, such as --rows, --systems, --scenarios, --query, --truth and --metric, go to the programs "
        "that take them. `--program P --help` lists the flags of P.",
        allow_abbrev=False,
        add_help=False,
    )
    parser.add_argument("name", nargs="?", metavar="NAME", help=f"{', '.join(RECIPES)}, or a file of base vectors")
    parser.add_argument(
        "--program",
        action="append",
        choices=PAPER_PROGRAMS + OTHER_PROGRAMS,
        help=f"run only this; may be repeated (default: {', '.join(PAPER_PROGRAMS)})",
    )
    parser.add_argument("--out", type=Path, help="the results folder (default: build/results/NAME)")
    parser.add_argument("--prepare-only", action="store_true", help="fetch or make the data set, and stop")
    parser.add_argument("--report-only", action="store_true", help="write the report from earlier results")
    parser.add_argument("-h", "--help", action="store_true", help="show this text")
    return parser


def _data_flags(name: str) -> Flags:
    if name in RECIPES:
        data = prepare(name)
        return {"base": str(data.base), "query": str(data.query), "metric": data.metric, **CREG_FLAGS.get(name, {})}
    if not Path(name).is_file():
        raise BenchError(f"{name!r} is neither a file nor one of the data sets {', '.join(RECIPES)}")
    return {"base": name}


def _measure(name: str, program_names: list[str], flags: Flags, results: Path) -> None:
    programs = [Program(program_name) for program_name in program_names]
    for flag in flags:
        if not any(program.takes(flag) for program in programs):
            raise BenchError(f"there is no flag --{flag} for {' or '.join(program_names)}; see --help")
    flags = {**_data_flags(name), **flags}
    for program in programs:
        program.run(flags, results)


def _run(arguments: list[str]) -> None:
    parser = _parser()
    options, others = parser.parse_known_args(arguments)
    if options.help:
        print("\n".join(Program(name).help for name in options.program) if options.program else parser.format_help())
        return
    if options.name is None:
        parser.error("NAME is missing; see --help")
    if options.prepare_only:
        print(_data_flags(options.name)["base"])
        return
    title = Path(options.name).name
    results = options.out or Path(__file__).parents[2] / "build" / "results" / title
    program_names = options.program or list(PAPER_PROGRAMS)
    if not options.report_only:
        _measure(options.name, program_names, parse_flags(others), results)
    if options.report_only or set(program_names) & set(PAPER_PROGRAMS):
        report = write_report(results, title)
        print(f"\n{report.read_text(encoding='utf-8')}\nThe report and its figures are in {results}")


def main(arguments: list[str]) -> int:
    try:
        _run(arguments)
    except (BenchError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
