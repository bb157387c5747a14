"""The dashboard and the command. From Python, start at `verfair_app.loading.load`."""

from . import old_names

old_names.install()
