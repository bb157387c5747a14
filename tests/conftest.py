"""What holds for every test: it starts with empty stores, leaves no worker behind and draws the same examples."""

from functools import cache

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

from tests.support.stores import empty_stores
from tests.support.waiting import until
from verfair_app.base import background
from verfair_app.data.dataset import PREFIX
from verfair_app.data.samples.building import load_sample
from verfair_app.data.split import hold_out
from verfair_app.relevance.modelling import Modelling
from verfair_core.request import no_progress

# Nothing is judged by the clock, since a busy machine is not a fault.
settings.register_profile(
    "repeatable", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("repeatable")


@pytest.fixture(scope="session", autouse=True)
def same_examples_in_any_order():
    """Keep Hypothesis from drawing literals out of our modules, which would depend on what earlier tests imported."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(providers, "_get_local_constants", lambda: providers._local_constants)
        yield


@pytest.fixture(scope="session", autouse=True)
def samples_fitted_once():
    """Share each sample, and its refit for the held-out check, between `load`, the command and the pages.

    This sits below the stores, so every test still finds them empty. `load_sample` itself still builds anew.
    """
    splits = {}
    built = cache(lambda key, modelling: load_sample(key, modelling=modelling))

    def shared_sample(key, progress=no_progress, modelling=None):
        progress(0)
        return built(key, modelling or Modelling())

    def shared_split(dataset, progress=no_progress):
        if not dataset.key.startswith(PREFIX):
            return hold_out(dataset, progress)
        key = dataset.key, dataset.modelling
        if key not in splits:
            splits[key] = hold_out(dataset, progress)
        return splits[key]

    with pytest.MonkeyPatch.context() as patch:
        for module in ("cache", "loading"):
            patch.setattr(f"verfair_app.data.{module}.load_sample", shared_sample)
        patch.setattr("verfair_app.analysis.uncertainty.reality.hold_out", shared_split)
        yield


@pytest.fixture(autouse=True)
def nothing_left_behind():
    """Stop the test's background work, and only then empty the stores, which that work writes to."""
    yield
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(background, "SILENCE_SECONDS", 0)
        until(lambda: not background.busy_workers())
    empty_stores()
