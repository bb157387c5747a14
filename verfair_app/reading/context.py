"""What the steps of one reading share."""

from dataclasses import dataclass, field

from verfair_core.request import Progress, no_progress

from .corrections import Corrections
from .findings import Findings
from .limits import Limits
from .tables.table import Pause


@dataclass(frozen=True)
class Context:
    corrections: Corrections
    bounds: Limits
    findings: Findings = field(default_factory=Findings)
    progress: Progress = no_progress  # for steps that know how far they are
    pause: Pause = lambda: None  # for those that do not
