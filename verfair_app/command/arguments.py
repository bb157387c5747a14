"""The `verfair` command's arguments and help."""

import argparse
from typing import Any, NoReturn

import verfair_core as vf
from verfair_core.metrics import DEFAULT_ALPHA

from ..base.options import Options, flag_fields
from ..base.paths import SITE
from ..data.dataset import PREFIX
from ..data.policy import Policy
from ..data.samples import SAMPLES
from ..reading.corrections import Corrections, flag
from ..relevance.modelling import Modelling

BAD_INPUT = 2
SIDE_FILES = {
    "items": "a table of the items' names, groups and other columns",
    "shares": "a table of owners and weights, by which quotas are split",
    "current": "today's lists (consumer, item, rank), to compare with in place of Top-k",
    "outcomes": "what consumers later used (consumer, item), to check the cost against",
}
OPTION_SETS: dict[type[Options], tuple[str, ...]] = {
    Policy: ("policy",),
    Modelling: ("relevance",),
    Corrections: (
        "corrections",
        "Needed only where the notes show a wrong guess. A COLUMN is a name, a number from 1, or none.",
    ),
}
_COMMANDS = {
    "rank": ("write each consumer's list as consumer,rank,item,relevance", "ratings.csv --alpha 0.7 --out lists.csv"),
    "sweep": (
        "write the table of fairness and relevance along the tradeoff",
        "ratings.csv --method verfair --method top-k",
    ),
    "report": ("write a report to open in a browser", "ratings.csv --out report.html"),
    "boosts": (
        "write a number per owner, as owner,boost, for a live ranker to add to its scores",
        "scores.csv --level group",
    ),
    "save": (
        "write a project file, which holds the data, its relevance and these settings",
        "ratings.csv --out shop.verfair",
    ),
    "open": ("open the dashboard on a file or a project", "shop.verfair"),
}
_TARGETS = {
    "--max-loss": "or find the fairest alpha that loses at most this share of relevance, such as 0.02",
    "--max-held-out-loss": "or the same for held-out hits",
    "--segment-share": "or find the alpha that gives the segment (--only) this share of exposure, such as 0.15",
}

# Argparse takes any unambiguous start of a flag. These keep their meaning though newer flags start the same way.
_SHORTENED = {
    "--cu": "--cutoff",
    "--n": "--name-column",
    "--o": "--out",
    "--ou": "--out",
    "--see": "--seed",
    "--sh": "--sheet",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"verfair: {message}. See '{self.prog} --help'.\n")


class _CommandParser(_Parser):
    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        end = [*args, "--"].index("--")
        parts = (argument.partition("=") for argument in args[:end])
        spelled_out = [_SHORTENED.get(flag, flag) + equals + value for flag, equals, value in parts]
        return super().parse_known_args([*spelled_out, *args[end:]], namespace)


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


def build_parser(saved: dict[str, Any] | None = None) -> argparse.ArgumentParser:
    """`saved` holds a project's settings, which then stand in for the defaults."""
    parser = _Parser(
        prog="verfair",
        description="Explore relevance against fair exposure in rankings. With no command, it opens the dashboard.",
        epilog="example: verfair rank ratings.csv --alpha 0.7 -k 10 --out lists.csv",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    _add_server(parser)
    parser.set_defaults(command="serve")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", parser_class=_CommandParser)
    commands = {name: _add_command(subparsers, name) for name in _COMMANDS}
    rank, sweep, report, boosts, save, start = commands.values()

    everything = f"one of {', '.join(vf.METHODS)}"
    rank.add_argument(
        "--method", default="verfair", choices=list(vf.METHODS), metavar="M", help=f"{everything} (default: verfair)"
    )
    sweep.add_argument(
        "--method",
        action="append",
        choices=list(vf.METHODS),
        metavar="M",
        help=f"{everything}; repeat it for more (default: verfair)",
    )
    for command in (report, save, start):
        command.add_argument(
            "--method",
            default="verfair",
            choices=["verfair", "verfair-strict"],
            help="as published, or with quotas enforced (default: verfair)",
        )
        command.add_argument(
            "--cutoff", type=int, metavar="C", help="how many top ranks the headline relevance covers (default: 3)"
        )
    for command in (rank, report, boosts, save, start):
        _add_alpha(command, others=command is rank, default=DEFAULT_ALPHA if command is report else None)
    values = sweep.add_mutually_exclusive_group()
    values.add_argument(
        "--alpha", "--tradeoff", type=_numbers, metavar="A,A,...", help="the values to run, such as 0,0.5,1"
    )
    values.add_argument(
        "--points", type=int, default=11, metavar="N", help="or how many to spread along the curve (default: 11)"
    )
    sweep.add_argument("--check", action="store_true", help="add the cost in held-out hits, with its 95%% interval")
    report.add_argument(
        "--owner", metavar="ID", help="add a section on this item or group: what changed for it, and why"
    )
    report.add_argument("--out", required=True, metavar="FILE", help="the HTML file to write")
    save.add_argument("--out", required=True, metavar="FILE", help="the .verfair file to write")
    _add_server(start, inherited=True)
    for command in (rank, sweep):
        command.add_argument("--exact", action="store_true", help="solve the ILP methods exactly, which is far slower")
    for command in (rank, sweep, boosts):
        _add_table_output(command)
    for name, command in commands.items():
        _add_settings(command)
        _add_data_options(command)
        command.set_defaults(**_defaults(name, saved or {}))
    return parser


def _defaults(name: str, saved: dict[str, Any]) -> dict[str, Any]:
    """Every command's options have the same names, whether or not it has a flag for each."""
    absent = ("out", "cutoff", "max_loss", "max_held_out_loss", "segment_share")
    defaults = dict.fromkeys(absent) | {"command": "start" if name == "open" else name}
    defaults |= {key: saved[key] for key in ("eta", "k", "level", "seed") if key in saved}
    defaults["saved_method" if name == "sweep" else "method"] = saved.get("method", "verfair")
    return defaults | ({"alpha": None} if saved else {})


def _add_command(subparsers: Any, name: str) -> argparse.ArgumentParser:
    summary, example = _COMMANDS[name]
    command = subparsers.add_parser(
        name,
        help=summary,
        usage="%(prog)s FILE [options]",
        description=f"{summary[0].upper()}{summary[1:]}. Notes and progress go to standard error.",
        epilog=f"example: verfair {name} {example}",
        prog=f"verfair {name}",
    )
    samples = ", ".join(PREFIX + key for key in SAMPLES)
    command.add_argument(
        "file",
        metavar="FILE",
        help=f"a table of scores, ratings or events in any usual format, a .verfair project, or one of {samples}",
    )
    return command


def _add_server(parser: argparse.ArgumentParser, inherited: bool = False) -> None:
    """`inherited` flags keep a value that was given before the command's name."""

    def default(value: object) -> object:
        return argparse.SUPPRESS if inherited else value

    parser.add_argument(
        "--port", type=int, default=default(None), metavar="N", help="the dashboard's port (default: a free one)"
    )
    parser.add_argument(
        "--host", default=default("127.0.0.1"), metavar="ADDRESS", help="where to listen (default: this machine only)"
    )
    parser.add_argument(
        "--base-path", default=default(""), metavar="PATH", help="serve under this path, as behind a proxy"
    )
    parser.add_argument("--no-browser", action="store_true", default=default(False), help="do not open a browser")


def _add_alpha(command: argparse.ArgumentParser, others: bool, default: float | None) -> None:
    group = command.add_mutually_exclusive_group()
    group.add_argument(
        "--alpha",
        "--tradeoff",
        type=float,
        default=default,
        metavar="A",
        help=f"the share of exposure reserved for fairness, from 0 to 1 (default: {DEFAULT_ALPHA})"
        + "; for another method, its own tradeoff, with its own default" * others,
    )
    for name, help_text in _TARGETS.items():
        group.add_argument(name, type=float, metavar="X", help=help_text)


def _add_settings(command: argparse.ArgumentParser) -> None:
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


def _add_table_output(command: argparse.ArgumentParser) -> None:
    command.add_argument("--out", metavar="FILE", help="a .csv or .parquet file to write (default: standard output)")
    command.add_argument(
        "--csv",
        choices=["exact", "safe", "excel"],
        help="exact keeps ids as typed (default for standard output); safe puts ' before any that a spreadsheet "
        "would run as a formula (default for --out); excel is safe, and marks the encoding for Excel",
    )


def _add_data_options(command: argparse.ArgumentParser) -> None:
    files = command.add_argument_group("other files")
    for name, help_text in SIDE_FILES.items():
        files.add_argument(flag(name), metavar="FILE", help=help_text)
    for options, heading in OPTION_SETS.items():
        group = command.add_argument_group(*heading)
        for option in flag_fields(options):
            about = option.metadata
            if about["parse"] is bool:
                group.add_argument(flag(option.name), action="store_true", help=about["help"])
                continue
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
