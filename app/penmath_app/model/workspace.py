"""One window's model, put together from parts that have one job each."""

from PySide6.QtCore import QObject

from penmath.facade.pages import Page
from penmath.facade.readings import Reading
from penmath_app.model.corrections import Corrections
from penmath_app.model.document import Document
from penmath_app.model.focus import Focus
from penmath_app.model.grammars import Grammars
from penmath_app.model.jobs import Jobs
from penmath_app.model.look_alikes import LookAlikes
from penmath_app.model.marks import Marks
from penmath_app.model.messages import Messages
from penmath_app.model.own_words import OwnWords
from penmath_app.model.page_result import PageResult
from penmath_app.model.reader import Reader
from penmath_app.model.recognition import MakeReader, Recognition, default_reader
from penmath_app.model.regions import Regions
from penmath_app.model.remembering import Remembering
from penmath_app.model.retyping import Retyping
from penmath_app.model.settings import Settings
from penmath_app.model.showing import Showing
from penmath_app.model.teaching import Teaching
from penmath_app.model.typing_in import TypingIn
from penmath_app.model.variants import Variants


class Workspace(QObject):
    """Widgets call the parts' methods and observe their signals. A stroke has the same id in every part.

    A part is given only the parts that it needs, all of which are made before it.
    """

    def __init__(self, make_reader: MakeReader = default_reader) -> None:
        super().__init__()
        self.settings = Settings(self)
        self.messages = Messages()
        self.marks = Marks()
        self.document = Document()
        self.focus, recognition = Focus(self.document), Recognition(make_reader)
        self.jobs = Jobs(self.document, self.focus, recognition, self.messages)
        self.reader = Reader(self.document, self.focus, recognition, self.jobs, self.messages)
        self.showing = Showing(self.focus, self.reader, self.jobs)
        self.regions = Regions(self.document, self.focus, self.jobs)
        self.own_words = OwnWords(self.jobs, self.reader)
        self.variants = Variants(self.settings, recognition, self.reader)
        self.grammars = Grammars(self.document, self.jobs, self.reader, self.messages)
        self.corrections = Corrections(self.document, self.jobs, self.reader)
        self.teaching = Teaching(self.document, self.jobs, self.reader, self.messages)
        self.typing = TypingIn(self.document, self.jobs, self.teaching)
        self.retyping = Retyping(self.jobs, self.corrections, self.regions)
        self.look_alikes = LookAlikes(self.corrections, self.reader, self.marks, self.messages)
        self.remembering = Remembering(self.document, self.corrections, self.teaching, self.settings)

    @property
    def page(self) -> Page:
        return self.document.page

    @property
    def result(self) -> PageResult:
        return self.reader.result

    @property
    def reading(self) -> Reading | None:
        """All the mathematics of `result.page`, which trails `page` by a moment."""
        return self.reader.result.reading

    @property
    def selection(self) -> frozenset[int]:
        return self.focus.selection

    def settle(self) -> None:
        """Wait until all jobs, and those that they lead to, are done."""
        self.jobs.settle()

    def close(self, timeout: float | None = None) -> bool:
        """End the threads, and say whether they ended in time."""
        return self.jobs.close(timeout)
