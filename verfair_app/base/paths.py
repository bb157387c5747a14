"""Where the entry script, the pages and the samples are, in a checkout or installed."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
SITE = _PACKAGE / "site" if (_PACKAGE / "site").is_dir() else _PACKAGE.parent
