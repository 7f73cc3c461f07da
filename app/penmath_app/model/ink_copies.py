"""Ink that is pasted or duplicated."""

from dataclasses import replace

import numpy as np

from penmath.facade.pages import Page, as_points
from penmath_app.model.typed import FIRST_PLACE, TYPE_PER_STROKE, stroke_size

INK_TYPE = "application/x-penmath"
"""The clipboard format of ink. Its data is a document, so locks and typed items go along."""


def below(page: Page, addition: Page) -> Page:
    """`addition`, moved to where a new line of `page` would begin."""
    corner = np.array([FIRST_PLACE.x(), FIRST_PLACE.y()])
    if page.strokes:
        points = np.concatenate([stroke.points for stroke in page.strokes.values()])
        gap = TYPE_PER_STROKE * stroke_size(page.strokes)
        corner = np.array([points[:, 0].min(), points[:, 1].max() + gap])
    shift = corner - np.min([stroke.points.min(axis=0) for stroke in addition.strokes.values()], axis=0)
    strokes = {
        id: replace(stroke, points=as_points((stroke.points + shift).round(2)))
        for id, stroke in addition.strokes.items()
    }
    return replace(addition, strokes=strokes)
