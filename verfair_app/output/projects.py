"""Saving a view as a project file."""

from dataclasses import replace

from ..analysis.view import View
from ..analysis.work import Work
from ..data.projects.contents import write_project

CONTAINS_DATA = "A project file contains the data itself, with all its ids. Share it only as you would share the data."


def project_file(view: View, work: Work | None = None) -> bytes:
    """Pack a view, with the pins, the target and the traffic of the `work` that it was made from."""
    if work and work.policy.rule_values != view.policy.rule_values:  # a rule that is out of reach for now is kept too
        policy = work.policy.changed(**view.policy.side_files, visits=view.policy.visits)
        view = View.of(view.dataset.plain, replace(work.settings, policy=policy))
    query = work.to_query(whole=True) if work else {}
    settings = view.settings.plain_query() | {name: query[name] for name in ("target", "traffic") if name in query}
    return write_project(view.dataset, settings, query.get("pins", "{}"))
