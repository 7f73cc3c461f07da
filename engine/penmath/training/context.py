"""`penmath train context`: the model of formulas, then its weights beside a network, then the calibration."""

import random
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from penmath._support.textfiles import read_bytes
from penmath.errors import PenmathError, located
from penmath.evaluation.comparison import look
from penmath.evaluation.corpus import Example, read_corpus
from penmath.evaluation.goal import Truth
from penmath.grading.context.calibration import RIVALS, Calibration
from penmath.grading.context.features import INK_WEIGHTS, Feature
from penmath.grading.context.formula_model import FormulaModel
from penmath.grading.context.model import ContextModel, read_context, save_context
from penmath.grading.context.votes import EARLIER_LINES, Voter
from penmath.grading.learned import LearnedGrader
from penmath.grammar import load_grammar
from penmath.parsing.extraction import Extraction
from penmath.parsing.fallback import ParserChain
from penmath.parsing.locks import restricted
from penmath.parsing.parsed_line import ParsedLine
from penmath.parsing.ranked_line import RankedLine
from penmath.parsing.search import round_selection
from penmath.training.context_weights import Outcome, ReadingList, fit_calibration, fit_weights
from penmath.training.formula_model import read_formulas, train_formula_model

TUNING_SETS = ("notes/formulas.zip", "mathwriting/dev.zip", "crohme/dev-2013.zip")
"""Each counts the same, whatever its size."""
_ROUNDS = 2
"""Each round adds the best readings under the last round's weights to the lists, and fits again."""
_LISTED = 25
_FOLDS = 5
_SELECTIONS = 2
"""Parts of each formula with true symbols that are selected, to calibrate their alternatives."""


class _Formula:
    """A formula of a tuning set, parsed once, and the readings that have been drawn from it."""

    def __init__(self, example: Example, line: ParsedLine, earlier: tuple[Voter, ...], weight: float) -> None:
        self.example, self.line, self.weight = example, line, weight
        self.truth, self._earlier = Truth(example), earlier
        self._listed: dict[object, tuple[NDArray[np.float64], int]] = {}

    def draw(self, count: int) -> tuple[Extraction, list[int]]:
        """The trees under the parsers' present weights, without votes, and the errors of the best ones."""
        trees, on_page = RankedLine(self.line).trees, RankedLine(self.line, self._earlier).context
        assert on_page is not None
        features, errors = trees.graded.features(on_page), []
        for tree in islice(trees, count):
            if (key := trees.signature(tree)) not in self._listed:
                own = features[trees.edges(tree)].sum(axis=0)
                self._listed[key] = own, self.truth.errors(trees.reading(tree))
            errors.append(self._listed[key][1])
        return trees, errors

    @property
    def readings(self) -> ReadingList:
        features, errors = zip(*self._listed.values(), strict=True)
        return ReadingList(np.array(features), np.array(errors), self.weight)

    def outcome(self) -> Outcome:
        trees, errors = self.draw(RIVALS)
        return self._outcome(trees, [not count for count in errors], len(self.line.strokes))

    def selection_outcomes(self, draw: random.Random) -> Iterator[Outcome]:
        """For a few parts of the best reading, as a writer might click them."""
        ranked = RankedLine(self.line)
        parts = list(ranked.best.walk())[:-1] if self.example.complete else []
        for strokes in (part.strokes for part in draw.sample(parts, min(len(parts), _SELECTIONS))):
            true = restricted(self.example.layout, strokes)
            is_whole = sum(len(symbol.strokes) for symbol in true) == len(strokes)
            beam = round_selection(len(strokes), len(self.line.strokes))
            if trees := self.line.search_again((), beam, ranked.context, strokes):
                layouts = (restricted(trees.reading(tree).symbols, strokes) for tree in islice(trees, RIVALS))
                yield self._outcome(
                    trees, [is_whole and look(each) == look(true) for each in layouts], len(strokes)
                )

    def _outcome(self, trees: Extraction, right: list[bool], strokes: int) -> Outcome:
        first = right.index(True) if any(right) else None
        return Outcome(trees.best_scores(RIVALS), first, trees.ink_score, strokes, self.weight)


def train_context(
    data: Path, output: Path, network: Path | None, start: Path | None, report: Callable[[str], None]
) -> None:
    """Write the file by which readings are ranked in context, fitted to a grades network or the shipped one.

    One part of it, which predicts a symbol from its neighbours, does not depend on the network. That part
    is copied from `start`, an earlier such file, if it is given.
    """
    grader = LearnedGrader(network)
    for path in (data / name for name in TUNING_SETS):
        if not path.exists():
            raise PenmathError(f"{path} is missing: the context's weights are fitted on it")
    if start is None:
        formulas = train_formula_model(list(read_formulas(data)), report)
    else:
        with located(str(start)):
            formulas = read_context(read_bytes(start)).formulas
    save_context(fit_context(formulas, grader, data, report), output)


def fit_context(
    formulas: FormulaModel, grader: LearnedGrader, data: Path, report: Callable[[str], None]
) -> ContextModel:
    """The context model whose weights and calibration suit this network."""
    parsers, neutral = ParserChain(load_grammar("math"), grader.shape), Calibration(1, 0, 0, 0)
    model = parsers.context = ContextModel(formulas, INK_WEIGHTS, neutral, neutral)
    sets = {name: list(_parsed(data / name, parsers, grader)) for name in TUNING_SETS}
    everything = [formula for some in sets.values() for formula in some]
    for _ in range(_ROUNDS):
        for formula in everything:
            formula.draw(_LISTED)
        model = parsers.context = replace(model, weights=fit_weights([each.readings for each in everything]))
    report("weights: " + ", ".join(f"{f.name.lower()} {model.weights[f]:.2f}" for f in Feature))
    for line in _cross_validated(sets):
        report(line)

    draw = random.Random(0)
    whole = [formula.outcome() for formula in everything]
    selected = [outcome for formula in everything for outcome in formula.selection_outcomes(draw)]
    model = replace(
        model, calibration=fit_calibration(whole), selection_calibration=fit_calibration(selected)
    )
    report(f"formulas: {_reliability(model.calibration, whole)}")
    report(f"selections: {_reliability(model.selection_calibration, selected)}")
    return model


def _parsed(path: Path, parsers: ParserChain, grader: LearnedGrader) -> Iterator[_Formula]:
    """A set's formulas that parse in one piece. A writer's earlier ones stand for a page's earlier lines."""
    examples = [example for example in read_corpus(path) if example.strokes and Truth(example).spellings]
    pages: defaultdict[str, list[Voter]] = defaultdict(list)
    for example in examples:
        line = ParsedLine(
            dict(enumerate(example.strokes)), (), parsers, lambda s: grader.grade([*s.values()])
        )
        if line.is_grammatical:
            yield _Formula(example, line, tuple(pages[example.writer][-EARLIER_LINES:]), 1 / len(examples))
        pages[example.writer] += line.voters


def _cross_validated(sets: dict[str, list[_Formula]]) -> Iterator[str]:
    """Each set's rates, with every formula ranked by weights that were fitted without its writer or page."""
    everything = [formula for some in sets.values() for formula in some]
    writers = {name: n % _FOLDS for n, name in enumerate(dict.fromkeys(f.example.writer for f in everything))}
    folds = [
        fit_weights([each.readings for each in everything if writers[each.example.writer] != fold])
        for fold in range(_FOLDS)
    ]
    no_votes = np.arange(len(Feature)) != Feature.VOTES
    for name, formulas in sets.items():
        held_out = np.array([folds[writers[each.example.writer]] for each in formulas])
        ways = {"ink": INK_WEIGHTS + 0 * held_out, "context": held_out * no_votes, "with votes": held_out}
        yield f"{name}, cross-validated: " + "; ".join(
            f"{way} {_rates(formulas, w)}" for way, w in ways.items()
        )


def _rates(formulas: Sequence[_Formula], weights: NDArray[np.float64]) -> str:
    lists = (formula.readings for formula in formulas)
    errors = np.array(
        [own.errors[np.argmax(own.features @ w)] for own, w in zip(lists, weights, strict=True)]
    )
    tokens = sum(len(formula.truth.spellings[0]) for formula in formulas)
    return f"{np.mean(errors == 0):.1%} right, {errors.sum() / tokens:.1%} token errors"


def _reliability(calibration: Calibration, outcomes: Sequence[Outcome]) -> str:
    """How often the best reading is right, by its probability."""
    chances = np.array([calibration.first_probability(o.scores, o.ink_score, o.strokes) for o in outcomes])
    right, edges = np.array([outcome.right == 0 for outcome in outcomes]), (0.0, 0.3, 0.5, 0.7, 0.9)
    bins = np.digitize(chances, edges) - 1
    return "; ".join(
        f"from {edges[n]}: {right[bins == n].mean():.0%} of {np.sum(bins == n)} right"
        for n in np.unique(bins)
    )
