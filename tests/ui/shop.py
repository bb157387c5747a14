"""A visitor who works on a small synthetic shop, under AppTest."""

from pathlib import Path

import numpy as np
import pandas as pd

from tests.data.market import write_market
from tests.ui.harness import checked_run, in_fold, open_page, press, settle, words, work
from verfair_app.analysis import fitting
from verfair_app.output.projects import project_file

QUICK = {"methods": "none", "axis": "coverage"}  # so that no page waits for other methods
START = QUICK | {"k": 3, "level": "group"}


def shop_files(folder):
    """Give two weeks' scores, two items files and two files of today's lists, as bytes by name."""
    scores, items = write_market(Path(folder), shoppers=40, products=24, sellers=6, listed=12)
    scores = scores.rename(columns={"click_probability": "score"})
    scores["visits"] = scores.shopper.str[1:].astype(int) % 5
    later = scores.assign(score=(scores.score * np.random.default_rng(1).uniform(0.5, 1, len(scores))).round(5))
    tables = {
        "scores.csv": scores,
        "next.csv": later,
        "items.csv": items,
        "dearer.csv": items.assign(price=items.price[::-1].to_numpy()),
        "plain_items.csv": items.drop(columns="category"),
    }
    for name, rows in (("today.csv", scores), ("other_today.csv", later)):
        best = rows.sort_values("score").groupby("shopper").head(3)[["shopper", "product"]]
        tables[name] = best.assign(rank=best.groupby("shopper").cumcount() + 1)
    return {name: pd.DataFrame(table).to_csv(index=False).encode() for name, table in tables.items()}


def go_to(app, page):
    return settle(app.switch_page(f"pages/{page}.py"))


def drop(app, slot, name, content):
    next(each for each in go_to(app, "data").file_uploader if each.key.startswith(f"uploader_{slot}_")).upload(
        name, content
    )
    return settle(app)


def use(app, files, main=None, items=None):
    for slot, name in (("items", items), ("main", main)):
        if name:
            drop(app, slot, name, files[name])
    return press(app, "Use this data")


def reloaded(app, page="tradeoff"):
    """Open the same address in the same browser."""
    return open_page(page, state={"held_keys": app.session_state.held_keys}, **QUICK | dict(app.query_params))


def add_rule(app, kind, column, value, share=None):
    for key, choice in (("rule_kind", kind), ("rule_column", column)):
        in_fold(app).selectbox(key).set_value(choice)
    in_fold(app).multiselect(f"rule_value_{column}").set_value(value.split(","))
    if share is not None:
        in_fold(app).number_input("rule_share").set_value(share)
    next(button for button in in_fold(app).button if button.label == "Add rule").click()
    return checked_run(app)


def keep_top(app, places):
    in_fold(app).selectbox("rule_kind").set_value("keep_top")
    in_fold(app).number_input("rule_places").set_value(places)
    next(button for button in in_fold(app).button if button.label == "Add rule").click()
    return checked_run(app)


def view_of(app):
    return fitting.view_of(work(app), app.session_state.held_keys, lambda done: None)[0]


def saved(app):
    return project_file(view_of(app), work(app))


def shown(app):
    """What a visitor sees of their work: the answer, the cards, the lists and their other choices."""
    view, mine = view_of(app), work(app)
    cards = [(each.label, each.value) for each in go_to(app, "tradeoff").metric]
    headline = [each.value for each in app.markdown if each.value.startswith("**")][:1]
    sides = {role: side.check for role, side in mine.sides.items()}
    assert cards, words([*app.error, *app.warning])
    return (
        headline,
        cards,
        view.dataset.items[view.run().lists].tolist(),
        mine.pins,
        str(mine.target),
        mine.traffic,
        sides,
    )
