import multiprocessing

import pytest

PATIENCE = 120_000


@pytest.fixture(autouse=True)
def no_process_is_left():
    yield
    assert multiprocessing.active_children() == []


@pytest.fixture
def place(workspace):
    """Types a new line on the page, and gives its strokes."""

    def place(latex):
        before = set(workspace.page.strokes)
        workspace.typing.place(latex)
        workspace.settle()
        return set(workspace.page.strokes) - before

    return place


@pytest.fixture
def wait_for(qtbot):
    def wait_for(read, expected):
        def check():
            assert read() == expected

        qtbot.waitUntil(check, timeout=PATIENCE)

    return wait_for
