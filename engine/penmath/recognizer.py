"""The one object that holds a page's strokes, forests and locks."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence

from numpy.typing import ArrayLike

from penmath.alignment.lines import aligned
from penmath.errors import PenmathError
from penmath.grading.cache import GradeCache
from penmath.grading.context.votes import EARLIER_LINES, Voter
from penmath.grading.hand import NO_HAND, Hand
from penmath.grading.interface import Grader, Group
from penmath.grading.words import Grading, with_words
from penmath.grammar import Grammar, load_grammar
from penmath.ink.strokes import Ink, Points, as_points
from penmath.notation.labels import as_name, describe
from penmath.notation.layout import Layout, Symbol
from penmath.notation.reading import Reading, score_of
from penmath.notation.stacking import stacked
from penmath.pages.latex_pattern import LatexPattern
from penmath.pages.lines import find_lines
from penmath.parsing.combining import combinations, either, falling
from penmath.parsing.evidence import HandLearner
from penmath.parsing.fallback import ParserChain
from penmath.parsing.locks import Facts, Lock, clusters, within
from penmath.parsing.parsed_line import LONGEST, ParsedLine
from penmath.parsing.ranked_line import RankedLine
from penmath.parsing.runs import as_whole_runs, fused
from penmath.parsing.spelling_out import spelled_out
from penmath.parsing.trimming import changes, salvaged, separate_locks, settled
from penmath.parsing.typed import read_lines

DOUBT = 2.0
"""A symbol is doubtful if reading it otherwise costs less log grade than this."""
_MEANING = 1.0
"""A tree that looks like a better one and costs this much more came from loose rules, not another meaning."""
_MAX_REPEATS = 200
"""Readings in a row that look like earlier ones, after which there are taken to be no more."""

GrammarSource = str | os.PathLike[str] | Grammar


class Recognizer:
    """A page of ink and the writer's corrections to it.

    Edits are cheap: parsing waits for the next question, and then reuses what the edits left
    alone. The answer always equals that of a new Recognizer with the same strokes and locks.
    Use it from one thread at a time.
    """

    def __init__(
        self, grammar: GrammarSource = "math", grades: str | Grader = "learned", adapt: bool = False
    ) -> None:
        """With `adapt`, each locked or confirmed symbol makes its label likelier for its look-alikes."""
        if adapt and grades == "paper":
            raise PenmathError("only the learned grades can adapt to a writer's hand")
        self._grammar = _grammar(grammar)
        grader = load_grader(grades) if isinstance(grades, str) else grades
        self._parsers = ParserChain(self._grammar, grader.shape)
        self._grades = GradeCache(grader)
        self._strokes: dict[int, Points] = {}
        self._sources: dict[int, object] = {}
        self._locks: tuple[Lock, ...] = ()
        self._next_id = 0
        self._found: list[list[int]] | None = None
        self._lines: dict[object, RankedLine] = {}
        self._tried: dict[object, RankedLine] = {}
        self.earlier: tuple[Voter, ...] = ()
        """Lines of the same hand that are kept elsewhere, and vote as if they came before this page's."""
        self._adapts, self._learner = adapt, HandLearner(grader)
        self.hand: Hand | None = None
        """If this is part of a larger page, that page's `hand_of`. It takes the place of this one's own."""

    @property
    def grammar(self) -> Grammar:
        return self._grammar

    def add_stroke(self, points: ArrayLike) -> int:
        """Add a stroke of (x, y) points, y downward. Its id is never used again."""
        name = self._next_id
        self._strokes[name] = as_points(points)
        self._next_id, self._found = name + 1, None
        return name

    def remove_stroke(self, stroke: int) -> None:
        """Erase a stroke, and release the locks that hold it."""
        self._check([stroke])
        del self._strokes[stroke]
        self._sources.pop(stroke, None)
        self._locks, self._found = tuple(lock for lock in self._locks if stroke not in lock.strokes), None

    def move_stroke(self, stroke: int, points: ArrayLike) -> None:
        """Give a stroke new points. It keeps its id, its place in the pen order and its locks."""
        self._check([stroke])
        self._strokes[stroke], self._found = as_points(points), None
        self._sources.pop(stroke, None)

    @property
    def strokes(self) -> Mapping[int, Points]:
        """The strokes by id, in pen order.

        Setting it mirrors a page that is kept elsewhere: ids give the pen order, and a stroke
        counts as unchanged if it is the very object that was given before.
        """
        return dict(self._strokes)

    @strokes.setter
    def strokes(self, strokes: Mapping[int, ArrayLike]) -> None:
        def current(name: int) -> Points:
            old = self._strokes.get(name)
            same = old is not None and (strokes[name] is old or strokes[name] is self._sources.get(name))
            return self._strokes[name] if same else as_points(strokes[name])

        new = {name: current(name) for name in sorted(strokes)}
        if new.keys() != self._strokes.keys() or any(new[name] is not self._strokes[name] for name in new):
            self._found = None
        self._strokes, self._sources = new, dict(strokes)
        self._next_id = max(self._next_id, max(new, default=-1) + 1)
        self._locks = tuple(lock for lock in self._locks if lock.strokes <= new.keys())

    def best(self) -> Reading | None:
        """The best reading of the page under its locks; None only if there is no ink."""
        return self._best(self._locks)

    def alternatives(self, strokes: Iterable[int] | None = None, meanings: bool = False) -> Iterator[Reading]:
        """Distinct readings, best first, each worked out when it is asked for.

        With no `strokes`, they are the page's, under all its locks. A selection's are ranked in
        their context, and keep the locks inside it but not an expression lock that they would replace.
        With `meanings`, readings that look alike but mean different things are given apart.
        """
        selection = frozenset(self._strokes if strokes is None else strokes)
        self._check(selection)
        lines = [line for line in self._read(self._locks) if not selection.isdisjoint(line.parsed.strokes)]
        if not lines:
            return iter(())
        if strokes is None and not meanings:
            parts = [line.readings() for line in lines]
        else:
            parts = [
                line.alternatives(selection.intersection(line.parsed.strokes), meanings) for line in lines
            ]
        found: Iterator[Reading] = (self._shown(chosen, self._locks) for chosen in combinations(parts))
        names = sorted(name for line in lines for name in line.parsed.strokes)
        if strokes is not None and len(lines) > 1 and len(names) <= LONGEST:
            # The lines may have been cut apart wrongly.
            whole = RankedLine(
                self._line(names, _binding(self._locks), self._hand(self._locks)), lines[0].earlier
            )
            as_one = (self._shown([each], self._locks) for each in whole.alternatives(selection, meanings))
            found = either(found, as_one)
        return falling(_distinct(found, meanings))

    def matching(
        self,
        pattern: str | None = None,
        strict: bool = False,
        words: Mapping[str, Iterable[str]] | None = None,
    ) -> Iterator[Reading]:
        """The page's readings whose whole LaTeX matches a regular expression, best first.

        With a pattern or with `strict`, ink that the grammar does not derive has none. A reading counts only
        if each of its symbols is plausible, so a word is refused as a number rather than made into one.
        """
        lines = self._read(self._locks)
        if not lines or (pattern is None and not strict):
            yield from self.alternatives()
            return
        wanted = LatexPattern(".*" if pattern is None else pattern, words)
        if not all(line.parsed.is_grammatical for line in lines):
            return
        if not wanted.matches(self._shown([line.best for line in lines], self._locks)):
            # Labels that the pattern cannot hold would fill the beam, and the list, before any match.
            parsers = self._parsers.preferring(wanted.labels)
            grades = self._hand(self._locks).grading(self._grades)
            parsed = (ParsedLine(line.parsed.strokes, line.parsed.locks, parsers, grades) for line in lines)
            lines = [RankedLine(new, old.earlier) for new, old in zip(parsed, lines, strict=True)]
            if not all(line.parsed.is_grammatical for line in lines):
                return
        chosen = combinations([line.readings() for line in lines])
        found = (self._shown(each, self._locks) for each in chosen)
        yield from falling(_distinct(wanted.among(found), meanings=False))

    def voters(self) -> tuple[Voter, ...]:
        """What to set as `earlier` for ink that comes after this page's, if it is read apart."""
        lines = sorted((line.parsed for line in self._read(self._locks)), key=lambda line: min(line.strokes))
        return (*self.earlier, *(voter for line in lines for voter in line.voters))[-EARLIER_LINES:]

    def hand_of(self, strokes: Mapping[int, ArrayLike], locks: Iterable[Lock]) -> Hand:
        """What a page's locks show of its writer. It is one object until they or their strokes change."""
        return self._learner.hand_of(strokes, locks)

    def doubts(self) -> list[frozenset[int]]:
        """The strokes of each symbol whose runner-up is close, in reading order."""
        lines = self._read(self._locks)
        return [s.strokes for line in lines for s in line.best.symbols if line.margins[s.strokes] < DOUBT]

    def candidates(self, strokes: Iterable[int] | None = None) -> list[Group]:
        """The symbols that the grades offer for these strokes or all, over ids, with log grades."""
        selection = frozenset(self._strokes if strokes is None else strokes)
        self._check(selection)
        found = []
        for piece in (piece for line in self._read(self._locks) for piece in line.parsed.leaves()):
            names = list(piece.strokes)
            found += [
                Group(tuple(names[n] for n in group.strokes), group.labels) for group in piece.grades.groups
            ]
        return [group for group in found if selection.issuperset(group.strokes)]

    @property
    def locks(self) -> tuple[Lock, ...]:
        """The locks, oldest first. Setting it restores them as they were."""
        return self._locks

    @locks.setter
    def locks(self, locks: Iterable[Lock]) -> None:
        locks = tuple(locks)
        self._check(stroke for lock in locks for stroke in lock.strokes)
        self._locks = settled(locks)

    def lock(self, reading: Reading, semantic: bool = False) -> Lock:
        """Keep a reading's symbols and layout or, if `semantic`, only its kind.

        Older locks lose what contradicts it, and keep the rest.
        """
        return self._add(Lock(reading.symbols, reading.kind if semantic else None))

    def choose(self, reading: Reading) -> tuple[Lock, ...]:
        """Make the page show a reading, by locking only the symbols and links that it changes.

        One that changes nothing is confirmed: a lone symbol is locked, or else those that are in doubt.
        """
        self._check(reading.strokes)
        wanted = self._lacking(reading.symbols, self._locks)
        if wanted.lock() is None:
            wanted = self._confirmed(reading)
        while True:
            new = separate_locks(wanted)
            locks = self._with(*new)
            # One change can bring others with it, which must then be held back too.
            wanted.add(self._lacking(reading.symbols, locks))
            if separate_locks(wanted) == new:
                self._locks = locks
                return tuple(new)

    def force(self, strokes: Iterable[int], label: str) -> Lock:
        """Lock strokes as one symbol, whether or not the grades offer it."""
        if label not in self._parsers.analysis.labels and describe(label) is None:
            raise PenmathError(f"{label} is not a symbol that penmath knows")
        return self._add(Lock((Symbol(as_name(label), frozenset(strokes)),)))

    def correct(self, latex: str, strokes: Iterable[int] | None = None) -> Lock:
        """Lock some strokes, or all, to what is typed, giving each symbol the strokes that suit it best.

        Symbols that the ink does not tell apart, such as joined-up letters, share their strokes.
        """
        selection = frozenset(self._strokes if strokes is None else strokes)
        self._check(selection)
        typed = [line.symbols for line in read_lines(latex, self._parsers)]
        if not selection:
            raise PenmathError("there are no strokes to correct")
        lines = (selection.intersection(line) for line in self._parts(self._locks))
        layout, before = aligned([self._take(line) for line in lines if line], typed), self._locks
        # A layout that the parser cannot reach among these strokes still holds as one run.
        for form in (fused, as_whole_runs):
            lock = Lock(form(layout))
            self._locks = self._with(lock)
            if self._lacking(lock.layout, self._locks).lock() is None:
                return lock
            self._locks = before
        raise PenmathError("the formula is too long or too tangled to correct at once; select a part of it")

    def confirm(self, reading: Reading) -> tuple[Lock, ...]:
        """Record that the writer took a reading as it was. It fixes nothing, but `adapt` learns from it."""
        locks = tuple(Lock(line.symbols, confirms=True) for line in reading.lines or [reading])
        self._locks = self._with(*locks)
        return locks

    def unlock(self, lock: Lock) -> None:
        """Release a lock, if it is still there."""
        self._locks = tuple(other for other in self._locks if other != lock)

    def preview(self, reading: Reading) -> Reading:
        """The page's best reading, were `reading` locked."""
        best = self._best(self._with(Lock(reading.symbols)))
        assert best is not None
        return best

    def _check(self, strokes: Iterable[int]) -> None:
        for stroke in strokes:
            if stroke not in self._strokes:
                raise PenmathError(f"there is no stroke {stroke!r} on the page")

    def _add(self, lock: Lock) -> Lock:
        self._locks = self._with(lock)
        return lock

    def _with(self, *new: Lock) -> tuple[Lock, ...]:
        strokes = frozenset[int]().union(*(lock.strokes for lock in new))
        self._check(strokes)
        locks = settled((*self._locks, *new))
        if not _binding(new) or all(old in new or strokes.isdisjoint(old.strokes) for old in _binding(locks)):
            return locks
        # Only parsing shows that a kind, or a symbol or link beside a kind, has become impossible.
        broken = self._broken(locks).difference(new)
        kept = [lock for lock in locks if lock not in broken]
        for old in reversed([lock for lock in locks if lock in broken and lock.kind is None]):
            if left := salvaged(old, lambda part: not self._broken((part, *kept))):
                kept.insert(0, left)
        return settled(kept)

    def _broken(self, locks: tuple[Lock, ...]) -> set[Lock]:
        return {lock for line in self._read(locks) for lock in line.parsed.broken}

    def _lacking(self, layout: Layout, locks: tuple[Lock, ...]) -> Facts:
        shown = self._best(locks)
        assert shown is not None
        return changes(layout, shown.symbols)

    def _confirmed(self, reading: Reading) -> Facts:
        facts = Lock(reading.symbols).facts
        doubts = self.doubts() if len(facts.labels) > 1 else list(facts.labels)
        links = {child: place for child, place in facts.links.items() if child in doubts}
        return Facts(dict(facts.labels), set(facts.labels).difference(doubts), links)

    def _best(self, locks: tuple[Lock, ...]) -> Reading | None:
        lines = [line.best for line in self._read(locks)]
        return self._shown(lines, locks) if lines else None

    def _shown(self, lines: Iterable[Reading], locks: tuple[Lock, ...]) -> Reading:
        spelled = [spelled_out(line, self._parsers, self._strokes, locks) for line in lines]
        return stacked(spelled, self._grammar.aligned_at)

    def _parts(self, locks: tuple[Lock, ...]) -> list[list[int]]:
        """The strokes of each line, from the top down."""
        if self._found is None:
            self._grades.age()
            self._found = self._find_lines() if self._strokes else []
        return clusters(self._found, _binding(locks))

    def _read(self, locks: tuple[Lock, ...]) -> list[RankedLine]:
        """The page's lines, of which only those that changed are parsed."""
        is_current, hand = locks == self._locks, self._hand(locks)
        parts, locks = self._parts(locks), _binding(locks)
        # A line holds its arrays, so their identities cannot be reused while it is here.
        keys = [
            (tuple((n, id(self._strokes[n])) for n in names), within(locks, set(names)), hand)
            for names in parts
        ]
        lines: dict[object, RankedLine] = {}
        voters = list(self.earlier)
        # In the order in which the lines were begun, so that writing a new one changes no other.
        for names, key in sorted(zip(parts, keys, strict=True), key=lambda pair: pair[0][0]):
            old, earlier = self._lines.get(key) or self._tried.get(key), tuple(voters[-EARLIER_LINES:])
            parsed = old.parsed if old else self._line(names, locks, hand)
            lines[key] = old if old and old.earlier == earlier else RankedLine(parsed, earlier)
            voters += parsed.voters
        # What a correction was tried with is usually asked for next.
        self._lines, self._tried = (lines, {}) if is_current else (self._lines, lines)
        return [lines[key] for key in keys]

    def _find_lines(self) -> list[list[int]]:
        return find_lines(self._strokes, lambda names: self._grades(self._take(names)))

    def _hand(self, locks: tuple[Lock, ...]) -> Hand:
        return self.hand or (self.hand_of(self._strokes, locks) if self._adapts else NO_HAND)

    def _line(self, names: list[int], locks: tuple[Lock, ...], hand: Hand) -> ParsedLine:
        grade = self._with_words(hand.grading(self._grades))
        return ParsedLine(self._take(names), within(locks, set(names)), self._parsers, grade)

    def _with_words(self, grade: Grading) -> Grading:
        words = self._parsers.analysis.words
        return lambda strokes: with_words(grade(strokes), list(strokes.values()), words, _read_keyword)

    def _take(self, names: Iterable[int]) -> dict[int, Points]:
        return {name: self._strokes[name] for name in names}


def recognize(ink: Ink, grammar: GrammarSource = "math", grades: str | Grader = "learned") -> Reading:
    """The best reading of an ink. Its strokes' ids are their positions, from 0."""
    recognizer = Recognizer(grammar, grades)
    for stroke in ink.strokes:
        recognizer.add_stroke(stroke.points)
    reading = recognizer.best()
    if reading is None:
        raise PenmathError("the ink has no strokes")
    return reading


def read_latex(text: str, grammar: GrammarSource = "math") -> Reading:
    """Typed LaTeX, parsed by the same grammar as ink. Each symbol counts as one stroke."""
    rules = _grammar(grammar)
    return stacked(read_lines(text, ParserChain(rules)), rules.aligned_at)


def _binding(locks: Iterable[Lock]) -> tuple[Lock, ...]:
    return tuple(lock for lock in locks if not lock.confirms)


def _read_keyword(strokes: Sequence[Points], words: tuple[str, ...]) -> tuple[str, float] | None:
    from penmath.decoding.keywords import read_keyword  # Most formulas never need the CTC network.

    return read_keyword(strokes, words)


def _grammar(source: GrammarSource) -> Grammar:
    return source if isinstance(source, Grammar) else load_grammar(source)


def load_grader(name: str) -> Grader:
    if name == "learned":
        from penmath.grading.learned import LearnedGrader

        return LearnedGrader()
    if name == "paper":
        from penmath.grading.paper import PaperGrader

        return PaperGrader()
    raise PenmathError(f"no grades are called {name}; there are learned and paper")


def _distinct(readings: Iterable[Reading], meanings: bool) -> Iterator[Reading]:
    """Layouts can differ and still be written alike, as limits beside and below a sum are."""
    seen: dict[str, list[Reading]] = {}
    repeats = 0
    for reading in readings:
        alike = seen.setdefault(reading.latex, [])
        if not alike or (
            meanings
            and score_of(alike[0]) - score_of(reading) < _MEANING
            and all(reading.tree != r.tree for r in alike)
        ):
            alike.append(reading)
            repeats = 0
            yield reading
        elif (repeats := repeats + 1) == _MAX_REPEATS:
            return
