"""The `verfair` command's arguments and help."""

import argparse
from dataclasses import fields
from typing import NoReturn

import verfair_core as vf
from verfair_core.metrics import DEFAULT_ALPHA

from ..base.paths import SITE
from ..data.samples import PREFIX, SAMPLES
from ..reading.corrections import Corrections, flag

BAD_INPUT = 2


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"verfair: {message}. See '{self.prog} --help'.\n")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib import metadata

        try:
            print(f"verfair {metadata.version('verfair')}")
        except metadata.PackageNotFoundError:
            import tomllib

            project = tomllib.loads((SITE / "pyproject.toml").read_text(encoding="utf-8"))
            print(f"verfair {project['project']['version']}")
        parser.exit()


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="verfair",
        description="Explore relevance against fair exposure in rankings. With no command, it opens the dashboard.",
        epilog="example: verfair rank ratings.csv --alpha 0.7 -k 10 --out lists.csv",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    parser.add_argument("--port", type=int, metavar="N", help="the dashboard's port (default: a free one)")
    parser.add_argument(
        "--host", default="127.0.0.1", metavar="ADDRESS", help="where to listen (default: this machine only)"
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.set_defaults(command="serve")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")

    def add_command(name: str, summary: str, example: str) -> argparse.ArgumentParser:
        command = commands.add_parser(
            name,
            help=summary,
            usage="%(prog)s FILE [options]",
            description=f"{summary.capitalize()}. Notes and progress go to standard error.",
            epilog=f"example: verfair {name} {example}",
            prog=f"verfair {name}",
        )
        samples = ", ".join(PREFIX + key for key in SAMPLES)
        command.add_argument(
            "file",
            metavar="FILE",
            help="CSV or other delimited text, .xlsx, Parquet, JSON Lines or .npy, also inside .gz or .zip; or one "
            f"of {samples}",
        )
        command.add_argument("--items", metavar="FILE", help="a table of the items' names and groups")
        return command

    rank = add_command(
        "rank", "write each consumer's list as consumer,rank,item,relevance", "ratings.csv --alpha 0.7 --out lists.csv"
    )
    rank.add_argument(
        "--method",
        default="verfair",
        choices=list(vf.METHODS),
        metavar="M",
        help=f"one of {', '.join(vf.METHODS)} (default: verfair)",
    )
    rank.add_argument(
        "--alpha",
        "--tradeoff",
        type=float,
        metavar="A",
        help=f"the share of exposure reserved for fairness, from 0 to 1 (default: {DEFAULT_ALPHA}); for another "
        "method, its own tradeoff, with its own default",
    )
    rank.set_defaults(command="rank")

    sweep = add_command(
        "sweep",
        "write the table of fairness and relevance along the tradeoff",
        "ratings.csv --method verfair --method top-k",
    )
    sweep.add_argument(
        "--method",
        action="append",
        choices=list(vf.METHODS),
        metavar="M",
        help=f"one of {', '.join(vf.METHODS)}; repeat it for more (default: verfair)",
    )
    values = sweep.add_mutually_exclusive_group()
    values.add_argument(
        "--alpha", "--tradeoff", type=_numbers, metavar="A,A,...", help="the values to run, such as 0,0.5,1"
    )
    values.add_argument(
        "--points", type=int, default=11, metavar="N", help="or how many to spread along the curve (default: 11)"
    )
    sweep.set_defaults(command="sweep")

    report = add_command("report", "write a report to open in a browser", "ratings.csv --out report.html")
    report.add_argument(
        "--method",
        default="verfair",
        choices=["verfair", "verfair-strict"],
        help="as published, or with quotas enforced (default: verfair)",
    )
    report.add_argument(
        "--alpha",
        "--tradeoff",
        type=float,
        default=DEFAULT_ALPHA,
        metavar="A",
        help="the share of exposure reserved for fairness, from 0 to 1 (default: %(default)s)",
    )
    report.add_argument(
        "--cutoff", type=int, metavar="C", help="how many top ranks the headline NDCG covers (default: 3)"
    )
    report.add_argument("--out", required=True, metavar="FILE", help="the HTML file to write")
    report.set_defaults(command="report")

    for command in (rank, sweep, report):
        command.add_argument(
            "--eta",
            type=float,
            default=1.0,
            metavar="E",
            help="position bias: how fast attention falls down a list; 0 is not at all (default: 1)",
        )
        command.add_argument("-k", "--k", type=int, default=10, help="the length of each list (default: 10)")
        command.add_argument(
            "--level", default="item", choices=["item", "group"], help="who holds the quotas (default: item)"
        )
        command.add_argument(
            "--seed", type=int, default=0, metavar="S", help="for the order in which consumers are served (default: 0)"
        )
        _add_corrections(command)
    for command in (rank, sweep):
        command.add_argument("--exact", action="store_true", help="solve the ILP methods exactly, which is far slower")
        command.add_argument(
            "--out", metavar="FILE", help="a .csv or .parquet file to write (default: standard output)"
        )
        command.add_argument(
            "--csv",
            choices=["exact", "safe", "excel"],
            help="exact keeps ids as typed (default for standard output); safe puts ' before any that a spreadsheet "
            "would run as a formula (default for --out); excel is safe, and marks the encoding for Excel",
        )
    return parser


def _add_corrections(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group(
        "corrections", "Needed only where the notes show a wrong guess. A COLUMN is a name, a number from 1, or none."
    )
    for option in fields(Corrections):
        about = option.metadata
        if about["parse"] is bool:
            group.add_argument(flag(option.name), action="store_true", help=about["help"])
        else:
            group.add_argument(
                flag(option.name),
                type=about["parse"],
                default=option.default,
                choices=list(about["choices"]) or None,
                metavar=about["metavar"] or None,
                help=about["help"] + ("" if option.default is None else " (default: %(default)s)"),
            )


def _numbers(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"give numbers with commas between, such as 0,0.5,1, not {text!r}") from None
