"""What the first card should show, worked out from the core alone."""

from typing import Any

import verfair_core as vf


def overlooked(problem: vf.Problem, alpha: float = 0.7, method: str = "verfair", **options: Any) -> str:
    """The share of exposure for the owners that Top-k gives less than their fair share."""
    shared = {name: options[name] for name in ("eta", "level") if name in options}
    before, now = (
        vf.evaluate(problem, vf.rank(problem, each, tradeoff=alpha, **options), **shared) for each in ("top-k", method)
    )
    is_overlooked = before.exposure / before.exposure.sum() < before.merit / before.merit.sum() * (1 - 1e-9)
    return f"{now.exposure[is_overlooked].sum() / now.exposure.sum():.1%}"
