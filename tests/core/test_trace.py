import numpy as np
import pytest

import verfair_core as vf
from verfair_core.allocation.trace import EMPTY, Phase, Reason

SECOND_EXAMPLE = [[0.9, 0.8, 0.7], [0.9, 0.6, 0.8], [0.6, 1.0, 0.9]]


def random_case(seed):
    rng = np.random.default_rng(seed)
    consumers, items = rng.integers(1, 9), rng.integers(2, 9)
    problem = vf.Problem(rng.integers(1, 10, (consumers, items)), rng.integers(0, 3, items))
    return problem, {
        "k": int(rng.integers(1, items + 1)),
        "tradeoff": float(rng.choice([0, 0.3, 0.7, 0.9, 1])),
        "eta": float(rng.choice([0, 1, 2])),
        "level": str(rng.choice(["item", "group"])),
        "seed": seed,
        "shuffle": bool(rng.integers(2)),
    }


@pytest.mark.parametrize("method", ["verfair", "verfair-strict"])
def test_replaying_the_trace_gives_the_lists_of_rank(method):
    for seed in range(150):
        problem, options = random_case(seed)
        trace = vf.trace_allocation(problem, strict=method == "verfair-strict", **options)
        replayed = np.full((problem.n_consumers, options["k"]), EMPTY)
        for step in trace.steps:
            assert (replayed[step.consumer, step.rank] == EMPTY) == (step.phase != Phase.RESORT)
            replayed[step.consumer, step.rank] = step.item
        assert replayed.tolist() == vf.rank(problem, method, **options).tolist()
        assert trace.lists_after(len(trace.steps)).tolist() == replayed.tolist()


@pytest.mark.slow
@pytest.mark.parametrize("variant", [{}, {"strict": True}, {"horizontal": True}, {"from_origin": True}])
def test_every_reason_is_true_when_it_is_given(variant):
    seen = set()
    for seed in range(150):
        problem, options = random_case(seed)
        trace = vf.trace_allocation(problem, **options, **variant)
        owner_of, left = trace.owners.of_item, trace.allocation.quota.copy()
        held = [[] for _ in range(problem.n_consumers)]
        for count, step in enumerate(trace.steps):
            seen.add(step.reason)
            if step.phase == Phase.RESORT:
                assert trace.allocation.draft[step.consumer, step.from_rank] == step.item
                assert (step.reason == Reason.MOVED_UP) == (step.rank < step.from_rank)
                continue
            assert trace.quota_left_after(count) == pytest.approx(left)
            price = np.log2(2 + step.rank) ** -options["eta"]
            by_relevance = np.argsort(-problem.relevance[step.consumer], kind="stable")
            unused = [item for item in by_relevance if item not in held[step.consumer]]
            affordable = [item for item in unused if left[owner_of[item]] >= price - 1e-9]
            assert step.favourite == unused[0]
            if step.phase == Phase.APPEND:
                assert (step.item, step.reason) == (unused[0], Reason.FAVOURITE)
            elif affordable:
                reason = Reason.FAVOURITE if affordable[0] == unused[0] else Reason.BEST_WITH_QUOTA
                assert (step.item, step.reason) == (affordable[0], reason)
            else:
                assert step.reason == Reason.NO_QUOTA_LEFT
            held[step.consumer].append(step.item)
            left[owner_of[step.item]] -= price
    assert seen == set(Reason)


def test_the_steps_of_the_papers_second_example():
    trace = vf.trace_allocation(vf.Problem(SECOND_EXAMPLE), k=2, tradeoff=0.5, eta=0, shuffle=False)
    told = [f"{step.phase} {step.consumer + 1},{step.rank + 1} {'ABC'[step.item]}" for step in trace.steps]
    assert told == [
        *("allocate 1,2 A", "allocate 2,2 C", "allocate 3,2 B"),
        *("append 1,1 B", "append 2,1 A", "append 3,1 C"),
        *("re-sort 1,1 A", "re-sort 1,2 B", "re-sort 3,1 B", "re-sort 3,2 C"),
    ]
