"""The command line: python3 -m noma.plots."""

import argparse
import sys
from pathlib import Path

from matplotlib.figure import Figure

from noma.plots import draw_gain_file, draw_grants_file, draw_learning_files, draw_paper

EXAMPLES = """examples:
  noma-sim paper --out results && python3 -m noma.plots paper results
  noma-sim learn --learner pl --json > pl.json && python3 -m noma.plots learning pl.json
  noma-sim replay trace.csv --grants grants.csv
  python3 -m noma.plots frame grants.csv --trace trace.csv --frame 3"""


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python3 -m noma.plots",
        description="Draw what noma-sim wrote.",
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    commands = parser.add_subparsers(dest="command", required=True)

    paper = commands.add_parser("paper", help="the paper's figures, ours beside the published")
    paper.add_argument("folder", type=Path, help="as given to noma-sim paper --out")
    paper.add_argument("--out", type=Path, help="folder for the pictures; by default the same")
    paper.add_argument("--format", choices=["png", "svg", "pdf"], default="png")

    learning = commands.add_parser("learning", help="NSD against rounds")
    learning.add_argument("files", type=Path, nargs="+", help="output of noma-sim learn --json")
    learning.add_argument("--out", type=Path, default="learning.png", help="default: %(default)s")

    frame = commands.add_parser("frame", help="one frame as slots by devices, with its groups")
    frame.add_argument("grants", type=Path, help="as given to noma-sim replay --grants")
    frame.add_argument("--frame", type=int, help="by default the first with a grant")
    frame.add_argument("--trace", type=Path, help="the replayed trace, to show who was waiting")
    frame.add_argument("--out", type=Path, default="frame.png", help="default: %(default)s")

    gain = commands.add_parser("gain", help="where NOMA pays in an NR cell")
    gain.add_argument("points", type=Path, help="the CSV file that scripts/plot-gain writes")
    gain.add_argument("--out", type=Path, default="nr-gain.png", help="default: %(default)s")
    return parser


def draw(args: argparse.Namespace) -> dict[Path, Figure]:
    if args.command == "learning":
        return {args.out: draw_learning_files(args.files)}
    if args.command == "frame":
        return {args.out: draw_grants_file(args.grants, args.frame, args.trace)}
    if args.command == "gain":
        return {args.out: draw_gain_file(args.points)}
    folder = args.out or args.folder
    return {folder / f"{name}.{args.format}": fig for name, fig in draw_paper(args.folder).items()}


def main() -> None:
    args = make_parser().parse_args()
    try:
        for path, figure in draw(args).items():
            path.parent.mkdir(parents=True, exist_ok=True)
            figure.savefig(path)
            print(path)
    except (OSError, ValueError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
