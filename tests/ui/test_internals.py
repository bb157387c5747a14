import re

from verfair_app.base.paths import SITE


def test_only_one_module_uses_private_names():
    private = re.compile(
        r"from streamlit[. ]|import streamlit\.|starlette|\bst\.(_|runtime|web)|streamlit\.(runtime|web)"
    )
    files = [SITE / "app.py", *SITE.glob("pages/*.py"), *SITE.glob("verfair_app/**/*.py")]
    assert [file.name for file in files if private.search(file.read_text(encoding="utf-8"))] == ["internals.py"]
