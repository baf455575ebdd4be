"""Behind `./run bench`, `./run compare` and `./run figures`."""

import signal
import sys

from degbench.arguments import parse_arguments
from degbench.compare.command import compare
from degbench.errors import BenchError
from degbench.figures.command import figures
from degbench.paper.command import bench


def run(words: list[str]) -> None:
    arguments = parse_arguments(words)
    if arguments.job == "figures":
        figures(arguments, run)
    else:
        {"bench": bench, "compare": compare}[arguments.job](arguments)


def main(words: list[str]) -> int:
    try:
        run(words)
    except (BenchError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("interrupted; finished measurements are saved", file=sys.stderr)
        return 130
    return 0


if __name__ == "__main__":
    # Unwinding ends the child processes and removes the scratch folders.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    sys.exit(main(sys.argv[1:]))
