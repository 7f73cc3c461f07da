"""The grades network: convolutions along each stroke, then attention among the strokes.

Strokes have no positions. All that one knows of another's place comes from the features of their
pair, which enter attention both as a bias and as values. A batch holds inks of one stroke count, so
nothing is padded or masked.
"""

from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from penmath.grading.features import PAIR_FEATURES, PATH_FEATURES, PATH_POINTS, SIZE_FEATURES
from penmath.notation.layout import Link
from penmath.notation.symbols import LABELS

WIDTH = 192
HEADS = 6
LAYERS = 5
EDGE = 32
"""The width of a pair's embedding."""


class Outputs(NamedTuple):
    """Logits and features. Each begins with the dimensions (inks, strokes)."""

    labels: Tensor
    """(…, labels): the label of the stroke's symbol."""
    together: Tensor
    """(…, strokes): whether the two strokes are of one symbol."""
    links: Tensor
    """(…, strokes, links): the first stroke's symbol hangs from the second's. One softmax with `roots`."""
    roots: Tensor
    """The stroke's symbol hangs from nothing."""
    shapes: Tensor
    """(…, WIDTH): the stroke by itself."""
    contexts: Tensor
    """(…, WIDTH): the stroke among the others."""


class _Convolution(nn.Module):
    """Along a stroke, channels last. The weight is kept as a matrix, which is what Muon updates."""

    def __init__(self, inputs: int, outputs: int, window: int, stride: int) -> None:
        super().__init__()
        self.window, self.stride = window, stride
        self.taps = nn.Linear(window * inputs, outputs)
        nn.init.kaiming_normal_(self.taps.weight)

    def forward(self, x: Tensor) -> Tensor:
        weight = self.taps.weight.reshape(self.taps.out_features, 1, self.window, -1).permute(0, 3, 1, 2)
        padding = (self.window - 1) // 2
        return functional.conv2d(x, weight, self.taps.bias, (1, self.stride), (0, padding)).relu()


class _StrokeEncoder(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.convolutions = nn.Sequential(
            _Convolution(PATH_FEATURES, 48, 6, 2),
            _Convolution(48, 64, 3, 1),
            _Convolution(64, 96, 3, 2),
            _Convolution(96, 128, 3, 2),
        )
        self.flat = nn.Linear(128 * PATH_POINTS // 8, WIDTH)
        self.norm = nn.LayerNorm(WIDTH)

    def forward(self, paths: Tensor) -> Tensor:
        x = self.convolutions(paths.flatten(0, 1).unsqueeze(1).permute(0, 3, 1, 2))
        flat = self.flat(x.permute(0, 2, 3, 1).flatten(1)).float()
        shapes: Tensor = self.norm(flat).reshape(paths.shape[0], paths.shape[1], WIDTH)
        return shapes


class _Layer(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.before_attention = nn.LayerNorm(WIDTH)
        self.projections = nn.Linear(WIDTH, 3 * WIDTH, bias=False)
        self.merge = nn.Linear(WIDTH + HEADS * EDGE, WIDTH, bias=False)
        self.before_feed = nn.LayerNorm(WIDTH)
        self.widen = nn.Linear(WIDTH, 2 * WIDTH)
        self.narrow = nn.Linear(2 * WIDTH, WIDTH, bias=False)

    def forward(self, x: Tensor, edges: Tensor, bias: Tensor) -> Tensor:
        projected = self.projections(self.before_attention(x)).reshape(*x.shape[:2], 3, HEADS, -1)
        queries, keys, values = projected.permute(2, 0, 3, 1, 4).unbind()
        scores = (queries @ keys.transpose(2, 3)).float() * (WIDTH // HEADS) ** -0.5 + bias
        attention = scores.softmax(3).to(values.dtype)
        what = (attention @ values).transpose(1, 2).flatten(2)
        where = (attention.transpose(1, 2) @ edges).flatten(2)
        x = x + self.merge(torch.cat([what, where], 2))
        fed: Tensor = self.narrow(self.widen(self.before_feed(x)).relu())
        return x + fed


class GradesNetwork(nn.Module):
    """From the `Features` of a batch of inks to their `Outputs`."""

    def __init__(self) -> None:
        super().__init__()
        self.encoder = _StrokeEncoder()
        self.size = nn.Linear(SIZE_FEATURES, WIDTH)
        self.edge = nn.Sequential(nn.Linear(PAIR_FEATURES, 64), nn.ReLU(), nn.Linear(64, EDGE), nn.ReLU())
        self.bias = nn.Linear(EDGE, LAYERS * HEADS)
        self.layers = nn.ModuleList(_Layer() for _ in range(LAYERS))
        self.norm = nn.LayerNorm(WIDTH)
        self.label = nn.Linear(WIDTH, len(LABELS))
        self.root = nn.Linear(WIDTH, 1)
        self.ends = nn.Linear(WIDTH, 2 * 64)
        self.between = nn.Linear(EDGE, 64, bias=False)
        self.pair = nn.Sequential(nn.ReLU(), nn.Linear(64, 64), nn.ReLU(), nn.Linear(64, 1 + len(Link)))

    def forward(self, paths: Tensor, sizes: Tensor, pairs: Tensor) -> Outputs:
        shapes = self.encoder(paths)
        x = shapes + self.size(sizes)
        edges = self.edge(pairs)
        # Scaled up, so that attention can grow sharp by geometry alone early in training.
        biases = (4 * self.bias(edges)).permute(0, 3, 1, 2).chunk(LAYERS, 1)
        for layer, bias in zip(self.layers, biases, strict=True):
            x = layer(x, edges, bias)
        x = self.norm(x)
        first, second = self.ends(x).chunk(2, 2)
        pair = self.pair(first.unsqueeze(2) + second.unsqueeze(1) + self.between(edges)).float()
        together = pair[..., 0] + pair[..., 0].transpose(1, 2)
        return Outputs(
            self.label(x).float(), together, pair[..., 1:], self.root(x).float().squeeze(2), shapes, x
        )
