"""Hypothesis strategies for the app's own types."""

from hypothesis import strategies as st

from verfair_app.analysis.methods import KEEPING_QUOTAS
from verfair_app.analysis.settings import MAX_ETA, MAX_K, MAX_SEED, Settings
from verfair_app.data.policy import LONG_TAIL, NEW, Policy, ShareTable
from verfair_core.problem import LEVELS

# As the reader leaves an id or a column's name.
NAMES = st.text(st.characters(exclude_categories=["Cc", "Cs"]), min_size=1, max_size=12).filter(
    lambda name: name == name.strip()
)


def hundredths(highest: float) -> st.SearchStrategy[float]:
    """Draw a slider's position."""
    return st.integers(0, round(100 * highest)).map(lambda steps: steps / 100)


@st.composite
def any_policy(draw: st.DrawFn) -> Policy:
    """Draw a policy without side files, which no link carries."""
    weights = draw(st.dictionaries(NAMES, st.floats(0, 1e9), max_size=4))
    return Policy(
        shares=ShareTable(tuple(weights.items())) if weights else None,
        share_by=None if weights else draw(st.none() | st.sampled_from(["equal", "items"]) | NAMES),
        only=draw(st.none() | st.sampled_from([LONG_TAIL, NEW]) | st.tuples(NAMES, NAMES).map("=".join)),
        new_items=draw(st.sampled_from([None, "include"])),
        worth_column=draw(st.none() | NAMES),
        floor=draw(st.none() | st.lists(st.builds("{}={}:{}%".format, NAMES, NAMES, st.integers(0, 100))).map(tuple)),
        exclude=draw(st.none() | st.lists(st.tuples(NAMES, NAMES).map("=".join)).map(tuple)),
        per_list=draw(st.none() | st.integers(1, 9)),
        keep_top=draw(st.none() | st.integers(1, 9)),
        visits=draw(st.none() | NAMES),
        segment_name=draw(st.none() | NAMES),
        group_column=draw(st.none() | NAMES),
    )


def any_settings() -> st.SearchStrategy[Settings]:
    """Draw settings from the whole range that the dashboard allows."""
    return st.builds(
        Settings,
        alpha=hundredths(1),
        eta=hundredths(MAX_ETA),
        k=st.integers(1, MAX_K),
        level=st.sampled_from(LEVELS),
        cutoff=st.integers(1, MAX_K),
        method=st.sampled_from(list(KEEPING_QUOTAS)),
        seed=st.integers(0, MAX_SEED),
        policy=any_policy(),
    )
