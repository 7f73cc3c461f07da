"""The meanings that the writer has picked, as a page stores them. Needs no SymPy."""

from collections.abc import Iterator

from penmath.algebra.doubts import TOPICS
from penmath.algebra.questions import Choice
from penmath.pages.page import Attachment, Page

KIND = "meaning"


def attachment_of(choice: Choice) -> Attachment:
    return Attachment(KIND, choice.strokes, {"topic": choice.topic, "meaning": choice.meaning})


def picked_on(page: Page) -> Iterator[Choice]:
    """Oldest first. A topic or a meaning that this version does not know is passed over."""
    for each in page.attachments:
        topic, meaning = str(each.data.get("topic")), str(each.data.get("meaning"))
        if each.kind == KIND and topic in TOPICS and meaning in TOPICS[topic][1]:
            yield Choice(topic, meaning, each.strokes)
