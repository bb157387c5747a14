"""After any steps, the link, the project and a reload all give the view that the visitor has."""

import tempfile

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule, run_state_machine_as_test

from tests.support.stores import empty_stores
from tests.ui import shop
from tests.ui.harness import in_fold, open_page, press, settle, words, work
from verfair_app.base.store import UPLOADS

RULES = [("floor", "size", "small", 40.0), ("cap", "category", "c1,c2", 45.0), ("exclude", "category", "c0")]


class Visitor(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        empty_stores()
        with tempfile.TemporaryDirectory() as folder:
            self.files = shop.shop_files(folder)
        self.app = open_page("data", data="synthetic-groups", **shop.START)
        shop.use(self.app, self.files, "scores.csv", "items.csv")

    def is_on_an_upload(self):
        return work(self.app).data in UPLOADS

    def uploads(self):
        return [key for key in self.app.session_state.uploads if key in UPLOADS]

    @rule(key=st.sampled_from(["alpha", "eta"]), value=st.sampled_from([0.2, 0.5, 0.9]))
    def move(self, key, value):
        settle(self.app.slider(key).set_value(value).run())
        assert getattr(work(self.app).settings, key) == value

    @precondition(is_on_an_upload)
    @rule(new=st.sampled_from(RULES))
    def add_a_rule(self, new):
        if new[1] in shop.view_of(self.app).dataset.item_table.columns:
            settle(shop.add_rule(self.app, *new))

    @rule()
    def keep_the_top(self):
        settle(shop.keep_top(self.app, 1))

    @precondition(is_on_an_upload)
    @rule(source=st.sampled_from(["visits", "none"]))
    def count_visits(self, source):
        in_fold(self.app, "policy_fold").selectbox("pick_visits").set_value(source)
        settle(in_fold(self.app, "policy_fold"))

    @precondition(lambda self: work(self.app).policy.rule_values)
    @rule()
    def remove_a_rule(self):
        in_fold(self.app).button("remove_rule_0").click()
        settle(self.app)

    @rule(name=st.sampled_from("ABC"))
    def pin(self, name):
        self.app = open_page(
            "tradeoff",
            state={"held_keys": self.app.session_state.held_keys},
            **dict(self.app.query_params) | {"tab": "scenarios"},
        )
        self.app.text_input("pin_name").set_value(name)
        press(self.app, "Pin")
        assert name in [each.name for each in work(self.app).pins]

    @precondition(is_on_an_upload)
    @rule()
    def find_alpha(self):
        press(self.app, "Find alpha")

    @precondition(lambda self: self.app.session_state.visit.history)
    @rule()
    def undo(self):
        before = self.app.session_state.visit.history[-1]
        assert work(press(self.app, "Undo")).to_query() == before.to_query()

    @rule(main=st.sampled_from(["scores.csv", "next.csv"]))
    def upload(self, main):
        before, is_own = work(self.app), self.is_on_an_upload()
        shop.use(self.app, self.files, main, None if is_own else "items.csv")
        if is_own:
            assert work(self.app).to_query() == before.to_query()

    @precondition(is_on_an_upload)
    @rule(items=st.sampled_from(["items.csv", "dearer.csv", "plain_items.csv"]))
    def correct(self, items):
        before, count = work(self.app).with_all_tried_again(), len(self.uploads())
        shop.use(self.app, self.files, items=items)
        assert len(self.uploads()) <= count
        assert set(work(self.app).with_all_tried_again().policy.parts()) == set(before.policy.parts())

    @precondition(is_on_an_upload)
    @rule()
    def add_todays_lists(self):
        if "current" not in work(self.app).sides:
            shop.drop(self.app, "current", "today.csv", self.files["today.csv"])

    @rule(place=st.integers(0, 3))
    def switch(self, place):
        choices, left = ["synthetic-groups", *self.uploads()], work(self.app)
        for data in (choices[place % len(choices)], left.data):
            settle(self.app.selectbox("data").set_value(data).run())
            self.app = shop.reloaded(self.app)
        assert work(self.app).to_query() == left.to_query()
        settle(self.app.selectbox("data").set_value(choices[place % len(choices)]).run())

    @precondition(lambda self: len(self.uploads()) > 1)
    @rule()
    def delete(self):
        key = next(key for key in self.uploads() if key != work(self.app).data)
        shop.go_to(self.app, "data").button(f"forget_{key[:8]}").click()
        assert "Deleted from the server" in words(self.app.run().info)
        assert key not in UPLOADS

    @rule()
    def reload(self):
        self.app = shop.reloaded(self.app)

    @invariant()
    def a_reload_the_link_and_the_project_give_the_same_view(self):
        now = shop.shown(self.app)
        assert shop.shown(shop.reloaded(self.app)) == now
        query = shop.QUICK | dict(self.app.query_params)
        stranger = open_page("data", **query)
        if self.is_on_an_upload():
            shop.use(stranger, self.files, query["file"], query.get("items"))
            if "current" in query:
                shop.drop(stranger, "current", query["current"], self.files[query["current"]])
            colleague = open_page("data", data="synthetic-groups", **shop.QUICK)
            assert shop.shown(shop.use(colleague, {"shop.verfair": shop.saved(self.app)}, "shop.verfair")) == now
        assert shop.shown(stranger) == now


@pytest.mark.slow
def test_any_steps():
    few = settings(max_examples=5, stateful_step_count=12, phases=[Phase.generate])  # a step takes over a second
    run_state_machine_as_test(Visitor, settings=few)
