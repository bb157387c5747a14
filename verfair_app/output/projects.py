"""Saving a view as a project file."""

from collections.abc import Sequence

from ..analysis import scenarios
from ..analysis.scenarios import Scenario
from ..analysis.view import View
from ..data.projects.contents import write_project

CONTAINS_DATA = "A project file contains the data itself, with all its ids. Share it only as you would share the data."


def project_file(view: View, pins: Sequence[Scenario] = ()) -> bytes:
    return write_project(view.dataset, view.settings.plain_query(), scenarios.to_link(pins, whole=True))
