"""Our JSON writer against the standard library's."""

import json

from hypothesis import given, settings
from hypothesis import strategies as st

from dmodbridge.formats.documents import to_json

LEAVES = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text()
ROWS = st.lists(st.lists(st.integers(), max_size=3)) | st.lists(st.text())
VALUES = st.recursive(LEAVES | ROWS, lambda v: st.lists(v) | st.dictionaries(st.text(), v))


@settings(max_examples=200, deadline=None, derandomize=True, database=None)
@given(VALUES)
def test_the_text_is_the_same(value):
    wanted = json.dumps({"format_version": 1, "key": value}, indent=2, ensure_ascii=False)
    assert to_json({"key": value}) == wanted
