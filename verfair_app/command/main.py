"""The `verfair` command. Slow imports wait until they are needed, so that help and mistakes come back at once."""

import argparse
import ctypes
import errno
import io
import os
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING

import verfair_core as vf
from verfair_core import checks
from verfair_core.curves import RunOptions
from verfair_core.metrics import MAX_ETA
from verfair_core.request import Progress, no_progress

from ..base.errors import InputError
from ..reading.corrections import Corrections
from ..reading.findings import counted
from .arguments import BAD_INPUT, build_parser

if TYPE_CHECKING:
    import pandas as pd

    from ..data.dataset import Dataset

INTERRUPTED, PIPE_CLOSED = 130, 141
_PARQUET = (".parquet", ".pq")
_NOT_WRITTEN = (".xlsx", ".xls", ".json", ".jsonl", ".tsv", ".gz", ".zip", ".npy", ".html")


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        options = build_parser().parse_args(arguments)
        run = {"serve": _serve, "rank": _rank, "sweep": _sweep, "report": _report}[options.command]
        status = run(options) or 0
        sys.stdout.flush()
    except ValueError as error:  # InputError, and the core's checks of its arguments
        _say(f"verfair: {error}")
        return BAD_INPUT
    except MemoryError:
        _say("verfair: Out of memory. Use a sample of the data (--sample-consumers, --top-items).")
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains as it exits
        return PIPE_CLOSED
    return status


def _serve(options: argparse.Namespace) -> int:
    from .serve import serve

    return serve(options.port, options.host, not options.no_browser)


def _rank(options: argparse.Namespace) -> None:
    from ..output.exports import lists_table

    _check_table_path(options)
    method = vf.METHODS[options.method]
    if options.method.startswith("verfair") and options.alpha is not None:
        checks.number("--alpha", options.alpha, 0, 1)
    dataset = _load(options)
    if options.alpha is not None and method.tradeoff is None:
        _say(f"Note: {method.label} has no tradeoff, so --alpha changes nothing.")
    with _solver_silenced(), _progress("Ranking") as progress:
        lists = vf.rank(
            dataset.problem, options.method, tradeoff=options.alpha, progress=progress, **_run_options(options)
        )
    _write_table(lists_table(dataset, lists), options)
    report = vf.evaluate(dataset.problem, lists, eta=options.eta, level=options.level)
    label = method.full_label(options.exact)
    _say(f"{label}: fairness {report.fairness:.3f}, NDCG@{options.k} {report.ndcg():.3f}.")


def _sweep(options: argparse.Namespace) -> None:
    from ..output.exports import curve_table

    _check_table_path(options)
    checks.whole_number("--points", options.points, 2)
    dataset, curves = _load(options), {}
    for name in options.method or ["verfair"]:
        values = options.alpha if vf.METHODS[name].tradeoff else None
        with _solver_silenced(), _progress(f"Sweeping {name}") as progress:
            curves[name] = vf.sweep(
                dataset.problem, name, values, points=options.points, progress=progress, **_run_options(options)
            )
        if vf.METHODS[name].approximate and not options.exact:
            _say(f"Note: {vf.METHODS[name].label} is approximate. --exact is exact, and far slower.")
    _write_table(curve_table(curves), options)


def _report(options: argparse.Namespace) -> None:
    from ..analysis.settings import Settings
    from ..output.report import build_report

    checks.number("--alpha", options.alpha, 0, 1)
    cutoff = (
        min(3, options.k)
        if options.cutoff is None
        else checks.whole_number("--cutoff", options.cutoff, 1, options.k, "k")
    )
    dataset = _load(options)
    strict = options.method == "verfair-strict"
    settings = Settings(
        alpha=options.alpha,
        eta=options.eta,
        k=options.k,
        level=options.level,
        cutoff=cutoff,
        strict=strict,
        seed=options.seed,
    )
    with _progress("Building the report") as progress:
        page = build_report(dataset, settings, progress)
    _write(options.out, page.encode(errors="replace"))


def _run_options(options: argparse.Namespace) -> RunOptions:
    return {"k": options.k, "eta": options.eta, "level": options.level, "seed": options.seed, "exact": options.exact}


def _load(options: argparse.Namespace) -> "Dataset":
    """Checks what it can first, since reading may take a while."""
    from ..data.loading import load

    checks.whole_number("-k", options.k, 1)
    checks.number("--eta", options.eta, 0, MAX_ETA)
    checks.whole_number("--seed", options.seed, 0)
    if options.out is not None:
        _check_out(options.out, [name for name in (options.file, options.items) if name])

    corrections = {option.name: getattr(options, option.name) for option in fields(Corrections)}
    with _progress("Reading") as progress:
        dataset = load(options.file, items=options.items, progress=progress, **corrections)
    problem = dataset.problem
    if options.k > problem.n_items:
        raise InputError(
            f"Lists of {options.k} need as many items, and the data has {problem.n_items}. Use -k {problem.n_items} "
            "or less."
        )
    if options.level == "group" and not dataset.has_groups:
        raise InputError(
            "--level group needs groups. Add an items file (--items) or name their column (--group-column)."
        )
    groups = f" in {counted(len(problem.owners('group')), 'group')}" if dataset.has_groups else ""
    _say(f"{dataset.name}: {counted(problem.n_consumers, 'consumer')}, {counted(problem.n_items, 'item')}{groups}.")
    for note in filter(None, (dataset.sampling, dataset.treatment, *dataset.notes)):
        _say(f"Note: {note}")
    return dataset


def _check_out(name: str, inputs: Sequence[str]) -> None:
    out = Path(name)
    try:
        if name.endswith(("/", os.sep)) or out.is_dir() or not out.absolute().parent.is_dir():
            raise InputError(f"--out must name a file in a folder that exists, not {name!r}.")
        found = out.stat()
    except FileNotFoundError:
        found = None
    except OSError as error:
        raise InputError(f"{name} cannot be written: {error.strerror}. Choose another place (--out).") from None
    if not os.access(out if found else out.absolute().parent, os.W_OK):
        raise InputError(f"{name} cannot be written: it or its folder is read-only. Choose another place (--out).")
    for source in inputs:
        with suppress(OSError):  # reading reports it
            if out.samefile(source):
                raise InputError(f"--out would overwrite {name}, which is being read. Choose another name.")


def _check_table_path(options: argparse.Namespace) -> None:
    if options.out == "-":
        options.out = None
    if options.out and Path(options.out).suffix.lower() in _NOT_WRITTEN:
        raise InputError(
            f"--out writes CSV or Parquet. End the name in .csv or .parquet, not {Path(options.out).suffix}."
        )


def _write_table(table: "pd.DataFrame", options: argparse.Namespace) -> None:
    from ..output import exports

    if options.out and Path(options.out).suffix.lower() in _PARQUET:
        _write(options.out, exports.to_parquet(table))
        return
    style = options.csv or ("safe" if options.out else "exact")
    safe = table if style == "exact" else exports.without_formulas(table)
    if not safe.equals(table):
        _say(
            "Note: Ids that a spreadsheet would run as formulas now start with an apostrophe. --csv exact keeps them "
            "as typed."
        )
    _write(options.out, exports.to_csv(safe, spreadsheet=style == "excel"))


def _write(path: str | None, data: bytes) -> None:
    from ..output.exports import write_atomically

    try:
        if path:
            write_atomically(path, data)
            return
        remaining = memoryview(data)
        while remaining:  # an unbuffered stream may take only part
            remaining = remaining[sys.stdout.buffer.write(remaining) :]
        sys.stdout.buffer.flush()
    except OSError as error:
        if not path and error.errno in (errno.EPIPE, errno.EINVAL):  # Windows reports a closed pipe as the latter
            raise BrokenPipeError from None
        raise InputError(
            f"{path or 'The output'} cannot be written: {error.strerror}. Choose another place (--out)."
        ) from None


def _say(message: str) -> None:
    print(message, file=sys.stderr)


@contextmanager
def _solver_silenced() -> Iterator[None]:
    """SciPy's solver can print from C straight to standard output, where it would break the CSV."""
    with Path(os.devnull).open("wb") as nowhere:
        output = os.dup(1)
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)  # or C writes it at exit
            os.dup2(output, 1)
            os.close(output)


@contextmanager
def _progress(label: str) -> Iterator[Progress]:
    """A line that counts up on a terminal and then clears itself. Logs get none."""
    shown_at = time.monotonic()

    def show(done: float) -> None:
        nonlocal shown_at
        if time.monotonic() - shown_at > 0.1:
            shown_at = time.monotonic()
            print(f"\r{label} {done:4.0%}", end="", file=sys.stderr, flush=True)

    if not sys.stderr.isatty():
        yield no_progress
        return
    try:
        yield show
    finally:
        print("\r" + " " * (len(label) + 5), end="\r", file=sys.stderr, flush=True)


if __name__ == "__main__":
    sys.exit(main())
