"""Starting afresh, as a new process would."""

from verfair_app.base import store


def empty_stores() -> None:
    for each in vars(store).values():
        if isinstance(each, store.Store):
            each.drop_where(lambda key: True)
