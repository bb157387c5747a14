"""Saving a view as a project file."""

from collections.abc import Sequence

from ..analysis import scenarios
from ..analysis.scenarios import Scenario
from ..analysis.targets import Target
from ..analysis.view import View
from ..data.projects.contents import write_project

CONTAINS_DATA = "A project file contains the data itself, with all its ids. Share it only as you would share the data."


def project_file(view: View, pins: Sequence[Scenario] = (), target: Target | None = None) -> bytes:
    settings = view.settings.plain_query() | ({"target": str(target)} if target else {})
    return write_project(view.dataset, settings, scenarios.to_link(pins, whole=True))
