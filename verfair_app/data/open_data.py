"""The data sets that a server has open."""

from ..base import store
from .dataset import Dataset
from .samples import PREFIX, load_sample


def sample(name: str) -> Dataset:
    """Built once and shared by every visitor."""

    def load() -> Dataset:
        dataset = load_sample(name)
        dataset.problem.prepare()
        return dataset

    return store.SAMPLES.fetch(name, load, lambda dataset: dataset.nbytes)


def find_dataset(key: str) -> Dataset | None:
    """The data set with this `Dataset.key`, or None for an upload that has been dropped."""
    return sample(key.removeprefix(PREFIX)) if key.startswith(PREFIX) else store.UPLOADS.get(key)
