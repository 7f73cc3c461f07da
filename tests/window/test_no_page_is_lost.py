"""Random edits, saves, outside changes, failing writes and kills, after which every page is found.

Each synthetic stroke has its own x, so a page is a set of numbers. The test knows nothing of how
pages are kept: it notes every page that a window shows, and then reads the files.
"""

import itertools
import math
import os
from contextlib import suppress
from functools import cache
from random import Random

import pytest

from penmath import PenmathError
from penmath._support.saving import data_folder
from penmath.formats.document import document_text, parse_document
from penmath.ink.strokes import Stroke, as_points
from penmath.pages.page import Page
from penmath_app.model import autosave, history, keeper

STEPS = 120
NEVER = 10**8
"""Milliseconds. The seed decides when a timer's work is done, and the clock does not."""


def numbers(page):
    return frozenset(int(stroke.points[0, 0]) for stroke in page.strokes.values())


@cache
def numbers_in(text):
    with suppress(PenmathError):
        return numbers(parse_document(text, "page"))
    return frozenset()


class World:
    def __init__(self, seed, launch, disk, questions, answer_with, folder):
        self.random, self.disk, self.questions = Random(seed), disk, questions
        self._launch, self._answer_with, self.folder = launch, answer_with, folder
        self._xs = itertools.count(0, 30)
        self.shown = {}
        """For each running window, every page that it has shown."""
        self.owed = set()
        """The pages that have been on disk, which the product may never lose again."""
        self.slips = set()
        """Strokes that were erased as a small edit."""

    # What is where

    def pages_in(self, *folders):
        return [numbers_in(path.read_text()) for folder in folders for path in folder.glob("*.penmath")]

    def missing(self, pages, found=None):
        if found is None:
            found = self.pages_in(self.folder, data_folder() / "pages", data_folder() / "history")
        inks = ((page, page - self.slips) for page in pages)
        return {page for page, ink in inks if ink and not any(ink <= other for other in found)}

    def take_stock(self):
        for hand in self.shown:
            hand.window.autosave._writer.settle()
        seen = set().union(*self.shown.values())
        missing = self.missing(self.owed | seen)
        assert not missing & self.owed
        self.owed |= seen - missing

    # The writer

    def start(self):
        hand = self._launch()
        self.shown[hand] = {numbers(hand.workspace.page)}
        hand.workspace.document.changed.connect(lambda: self.shown[hand].add(numbers(hand.workspace.page)))
        return hand

    def stroke(self):
        x = next(self._xs)
        return Stroke(as_points([(x, 0), (x, 40)]))

    def draw(self, hand):
        for _ in range(self.random.randint(1, 4)):
            hand.workspace.document.add_stroke(self.stroke())

    def erase_some(self, hand):
        ids = list(hand.workspace.page.strokes)
        self.edit(hand, lambda: hand.workspace.document.erase(self.random.sample(ids, len(ids) * 2 // 5)))

    def undo(self, hand):
        for _ in range(self.random.randint(1, 3)):
            self.edit(hand, hand.workspace.document.undo)

    def redo(self, hand):
        self.edit(hand, hand.workspace.document.redo)

    def edit(self, hand, change):
        before = numbers(hand.workspace.page)
        change()
        if len(gone := before - numbers(hand.workspace.page)) <= min(3, len(before) / 2):
            self.slips |= gone

    def put_aside(self, hand):
        menus, document, before = hand.window.menus, hand.workspace.document, numbers(hand.workspace.page)
        match self.random.choice(["new", "clear", "delete", "rub", "open", "history"]):
            case "delete":
                menus["select all"].trigger()
                menus["delete"].trigger()
            case "rub":
                for id in list(document.page.strokes):
                    document.erase([id])
                    hand.window.autosave.flush() if self.random.random() < 0.1 else None
                if self.disk.lasts < 0:  # Killed midway, perhaps while the erasure was still a small edit.
                    self.slips |= set(sorted(before)[: min(3, len(before) // 2)])
            case "open":
                hand.window.files.open(self.some_file())
            case "history" if entries := sorted(history.entries(), key=lambda entry: entry.path):
                hand.window.files.replace_page(self.random.choice(entries).page, "Open")
            case "new" | "clear" as command:
                menus[command].trigger()
        if not self.disk.full and self.disk.lasts >= 0 and not before & numbers(document.page):
            assert not self.missing([before], self.pages_in(self.folder, data_folder() / "history"))

    def some_file(self):
        return self.folder / f"{self.random.randrange(3)}.penmath"

    def save(self, hand):
        self._answer_with(self.some_file())
        hand.window.menus[self.random.choice(["save", "save", "save as"])].trigger()

    def pause(self, hand):
        hand.window.autosave.flush()
        if self.random.random() < 0.3:
            hand.window.keeper.catch_up()

    def quit(self, hand):
        self.questions.asked.clear()
        self.questions.answer = self.random.random() < 0.5
        closed, self.questions.answer = hand.window.close(), False
        assert self.disk.full or not self.questions.asked
        if closed:
            assert self.questions.asked or not self.missing(self.shown[hand])
            self.end(hand)

    def second_window(self, hand):
        if len(self.shown) < 3:
            self.start()

    # The rest of the world

    def kill(self, hand):
        """Perhaps in the midst of a command, after some of its changes to the disk."""
        self.disk.lasts = self.random.randrange(3)
        self.random.choice([self.draw, self.put_aside, self.save, self.pause])(hand)
        self.end(hand)
        self.disk.lasts = math.inf

    def end(self, hand):
        self.take_stock()
        hand.kill()
        del self.shown[hand]

    def meddle(self, hand):
        """What another program destroys is owed no more, except by a running window that has shown it."""
        path = hand.workspace.document.origin.path or self.some_file()
        if path.exists() and self.random.random() < 0.4:
            path.unlink()
        else:
            time = path.stat().st_mtime_ns if path.exists() else 0
            path.write_text(document_text(Page({0: self.stroke()})) if self.random.random() < 0.8 else "{")
            os.utime(path, ns=(time, time))
        self.owed -= self.missing(self.owed)

    def save_and_lose_the_file(self, hand):
        """Left to chance, these would too rarely follow one another."""
        for action in (self.draw, self.save, *self.random.sample([self.meddle, self.put_aside], 2)):
            action(hand)
            self.take_stock()

    def fill_or_free(self, hand):
        home = data_folder()
        choices = [
            [],
            [],
            [],
            [home],
            [home / "history"],
            [home / "pages"],
            [self.folder],
            [home, self.folder],
        ]
        self.disk.full = self.random.choice(choices)

    def step(self):
        hand = self.random.choice(list(self.shown)) if self.shown else self.start()
        weights = {
            self.draw: 7, self.put_aside: 5, self.save: 4, self.undo: 2, self.redo: 1,
            self.erase_some: 1, self.meddle: 2, self.fill_or_free: 3, self.kill: 1, self.quit: 1,
            self.second_window: 0.7, self.save_and_lose_the_file: 1.5,
        }  # fmt: skip
        (action,) = self.random.choices(list(weights), list(weights.values()))
        print(action.__name__, self.disk.full)  # Shown if the test fails.
        action(hand)
        self.take_stock()
        if hand in self.shown and self.random.random() < 0.6:
            self.pause(hand)
            self.take_stock()


@pytest.mark.parametrize("seed", range(int(os.environ.get("PENMATH_SEEDS", "3"))))
def test_every_page_that_was_put_aside_is_found(
    seed, launch, disk, questions, answer_with, tmp_path, monkeypatch
):
    for module, name in (autosave, "DELAY"), (autosave, "RETRY"), (keeper, "RETRY"):
        monkeypatch.setattr(module, name, NEVER)
    (folder := tmp_path / "documents").mkdir()
    world = World(seed, launch, disk, questions, answer_with, folder)
    for _ in range(STEPS):
        world.step()
    for hand in list(world.shown):
        world.end(hand)
    disk.full = []
    on_show = numbers(world.start().workspace.page)
    within_reach = [on_show, *(numbers(entry.page) for entry in history.entries()), *world.pages_in(folder)]
    assert len(world.owed) > 10
    assert not world.missing(world.owed, within_reach)
