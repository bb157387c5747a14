"""What each command does with its view."""

import argparse

import pandas as pd

import verfair_core as vf
from verfair_core import checks
from verfair_core.request import part_of

from ..analysis import scenarios, serving
from ..analysis.settings import Settings
from ..analysis.uncertainty import reality
from ..analysis.view import View, method_label
from ..analysis.wording import caveats, sentences
from ..base.errors import InputError
from ..base.options import flag
from ..base.text import percent
from ..data import cache
from ..output import exports
from ..output.projects import CONTAINS_DATA, project_file
from ..output.serving import boosts_table
from .inputs import Reparse, open_view, target_of
from .terminal import progress_line, say, solver_silenced
from .writing import check_table_path, write, write_table


def rank(options: argparse.Namespace, reparse: Reparse) -> None:
    check_table_path(options)
    view = open_view(options, reparse)
    method, exact = vf.METHODS[options.method], options.exact
    if options.alpha is not None and method.tradeoff is None:
        say(f"Note: {method.label} has no tradeoff, so --alpha changes nothing.")
    with solver_silenced(), progress_line("Ranking") as progress:
        settings = view.settings.options | {"exact": exact}
        lists = vf.rank(view.problem, options.method, tradeoff=options.alpha, progress=progress, **settings)
    write_table(exports.lists_in_parts(view.dataset, lists), options)

    run = view.run_of(options.method, lists)
    report = run.report
    _note(view, caveats.assumptions(view, run))
    aim = (
        f"fairness {report.fairness:.3f}"
        if view.segment is None
        else f"the segment's share {percent(report.segment_share, 1)}"
    )
    say(f"{method_label(options.method, exact)}: {aim}, NDCG@{options.k} {report.ndcg():.3f}.")
    if view.dataset.terms:
        say(
            f"Quota delivered at alpha {view.settings.alpha:g}: {percent(report.quota_delivered, 1)}. "
            f"{sentences.estimate_sentence(view, run)}"
        )


def sweep(options: argparse.Namespace, reparse: Reparse) -> None:
    check_table_path(options)
    checks.whole_number("--points", options.points, 2)
    view, curves = open_view(options, reparse), {}
    test = None
    if options.check or options.outcomes:
        with progress_line("Fitting again without the held-out data") as progress:
            test = reality.held_out_test(view, progress)
        say(f"Note: {test.how} The held_out columns are shares of the hits of {test.baseline_name}. {reality.CAVEAT}")
    for name in options.method or [options.saved_method]:
        values = options.alpha if vf.METHODS[name].tradeoff else None
        with solver_silenced(), progress_line(f"Sweeping {name}") as progress:
            settings = view.settings.options | {"exact": options.exact}
            curves[name] = vf.sweep(view.problem, name, values, points=options.points, progress=progress, **settings)
        if vf.METHODS[name].approximate and not options.exact:
            say(f"Note: {vf.METHODS[name].label} is approximate. --exact is exact, and far slower.")
        if name == "lp" and not view.problem.is_matrix:
            say("Note: LP draws everyone's list from one lottery, so it cannot keep to their candidates.")
    _note(view, [caveats.today(view)])
    table = exports.curve_table(curves, exports.policy_columns(view))
    write_table([table if test is None else _with_checks(table, test, options.exact)], options)


def _with_checks(table: pd.DataFrame, test: reality.HeldOutTest, exact: bool) -> pd.DataFrame:
    with solver_silenced(), progress_line("Checking") as progress:
        found = []
        for done, row in enumerate(table.itertuples()):
            highest = vf.tradeoff_grid(test.view.problem, row.method)[-1]  # FairCo's follows the data
            found.append(test.check(row.method, min(row.tradeoff, highest), exact, part_of(progress, done, len(table))))
    if not found[0].is_known:
        say(f"Note: There are too few held-out hits to tell ({found[0].hits}), so the held_out columns are empty.")
    kept, low, high, _ = zip(*found, strict=True)
    return table.assign(held_out=kept, held_out_low=low, held_out_high=high)


def report(options: argparse.Namespace, reparse: Reparse) -> None:
    from ..output.report import build_report

    view = open_view(options, reparse)
    with progress_line("Building the report") as progress:
        page = build_report(view.dataset, view.settings, progress, target_of(options), options.owner)
    write(options.out, [page.encode(errors="replace")])


def boosts(options: argparse.Namespace, reparse: Reparse) -> None:
    check_table_path(options)
    view = open_view(options, reparse)
    with progress_line("Fitting the boosts") as progress:
        made = serving.boosts_task(view).run_now(progress)
    write_table([boosts_table(view, made.boosts)], options)
    _note(view, [*caveats.assumptions(view, made.run), *serving.cautions(view, made)])
    say(f"{serving.sentence(view, made)} {serving.rule(view)}")


def save(options: argparse.Namespace, reparse: Reparse) -> None:
    view = open_view(options, reparse)
    saved = view.dataset.saved
    _check_for_the_dashboard(view)
    write(options.out, [project_file(view, scenarios.from_link(saved.pins) if saved else [])])
    say(f"Saved {options.out}. {CONTAINS_DATA}")


def start(options: argparse.Namespace, reparse: Reparse) -> None:
    """Run `verfair open`: serve the dashboard on a file."""
    from .serve import choose_port, serve

    choose_port(options.port, options.host)
    view = open_view(options, reparse)
    _check_for_the_dashboard(view)
    view.problem.prepare(view.settings.k)
    pins = {"pins": view.dataset.saved.pins} if view.dataset.saved else {}
    cache.OPENED = cache.StartupData(view.dataset, view.settings.plain_query() | pins)
    serve(options.port, options.host, not options.no_browser, options.base_path)


def _check_for_the_dashboard(view: View) -> None:
    for name, allowed in Settings.out_of_range(view.settings.plain_query()).items():
        raise InputError(f"For the dashboard and in a project, {name} must be {allowed}. Change it ({flag(name)}).")


def _note(view: View, notes: list[str]) -> None:
    for note in notes:
        if note and note not in view.dataset.notes:  # those have been said
            say(f"Note: {note}")
