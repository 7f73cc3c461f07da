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
from penmath.grading.pictures import PICTURE_FEATURES
from penmath.notation.layout import Link
from penmath.notation.symbols import LABELS

SHAPE = 192
"""The width of a stroke's embedding before it meets the others, and so the least width of a network."""
LAYERS = 5
HEAD = 32
"""The width of one head of attention."""
FIRST_WINDOW = 6
"""The points of a stroke that the first convolution sees at once."""
EDGE = 32
"""The width of a pair's embedding."""


class Outputs(NamedTuple):
    """Logits and features. Each begins with the dimensions (inks, strokes)."""

    labels: Tensor
    """(…, labels): the label of the stroke's symbol."""
    together: Tensor
    """(…, strokes): whether the two strokes are of one symbol."""
    links: Tensor
    """(…, strokes, links): the second stroke's symbol is parent to the first's. One softmax with `roots`."""
    roots: Tensor
    """The stroke's symbol has no parent."""
    shapes: Tensor
    """(…, SHAPE): the stroke by itself."""
    contexts: Tensor
    """(…, width): the stroke among the others."""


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
            _Convolution(PATH_FEATURES, 48, FIRST_WINDOW, 2),
            _Convolution(48, 64, 3, 1),
            _Convolution(64, 96, 3, 2),
            _Convolution(96, 128, 3, 2),
        )
        self.flat = nn.Linear(128 * PATH_POINTS // 8, SHAPE)
        self.norm = nn.LayerNorm(SHAPE)

    def forward(self, paths: Tensor) -> Tensor:
        x = self.convolutions(paths.flatten(0, 1).unsqueeze(1).permute(0, 3, 1, 2))
        flat = self.flat(x.permute(0, 2, 3, 1).flatten(1)).float()
        shapes: Tensor = self.norm(flat).reshape(paths.shape[0], paths.shape[1], SHAPE)
        return shapes


class _Layer(nn.Module):
    def __init__(self, width: int) -> None:
        super().__init__()
        self.before_attention = nn.LayerNorm(width)
        self.projections = nn.Linear(width, 3 * width, bias=False)
        self.merge = nn.Linear(width + width // HEAD * EDGE, width, bias=False)
        self.before_feed = nn.LayerNorm(width)
        self.widen = nn.Linear(width, 2 * width)
        self.narrow = nn.Linear(2 * width, width, bias=False)

    def forward(self, x: Tensor, edges: Tensor, bias: Tensor) -> Tensor:
        projected = self.projections(self.before_attention(x)).reshape(*x.shape[:2], 3, -1, HEAD)
        queries, keys, values = projected.permute(2, 0, 3, 1, 4).unbind()
        scores = (queries @ keys.transpose(2, 3)).float() * HEAD**-0.5 + bias
        attention = scores.softmax(3).to(values.dtype)
        what = (attention @ values).transpose(1, 2).flatten(2)
        where = (attention.transpose(1, 2) @ edges).flatten(2)
        x = x + self.merge(torch.cat([what, where], 2))
        fed: Tensor = self.narrow(self.widen(self.before_feed(x)).relu())
        return x + fed


class GradesNetwork(nn.Module):
    """From the `Features` of a batch of inks to their `Outputs`."""

    def __init__(self, width: int = SHAPE, layers: int = LAYERS) -> None:
        super().__init__()
        self.width = width
        self.encoder = _StrokeEncoder()
        self.size = nn.Linear(SIZE_FEATURES, SHAPE)
        self.picture = nn.Sequential(nn.Linear(PICTURE_FEATURES, SHAPE), nn.ReLU(), nn.Linear(SHAPE, SHAPE))
        self.edge = nn.Sequential(nn.Linear(PAIR_FEATURES, 64), nn.ReLU(), nn.Linear(64, EDGE), nn.ReLU())
        self.bias = nn.Linear(EDGE, layers * width // HEAD)
        self.layers = nn.ModuleList(_Layer(width) for _ in range(layers))
        self.norm = nn.LayerNorm(width)
        self.label = nn.Linear(width, len(LABELS))
        self.root = nn.Linear(width, 1)
        self.ends = nn.Linear(width, 2 * 64)
        self.between = nn.Linear(EDGE, 64, bias=False)
        self.pair = nn.Sequential(nn.ReLU(), nn.Linear(64, 64), nn.ReLU(), nn.Linear(64, 1 + len(Link)))

    def forward(self, paths: Tensor, sizes: Tensor, pairs: Tensor, pictures: Tensor) -> Outputs:
        shapes = self.encoder(paths)
        x = shapes + self.size(sizes) + self.picture(pictures)
        if self.width > SHAPE:
            # Layer norms disregard the mean. Without it, the added zeros leave the rest as it was.
            x = functional.pad(x - x.mean(2, keepdim=True), (0, self.width - SHAPE))
        edges = self.edge(pairs)
        # Scaled up, so that attention can grow sharp by geometry alone early in training.
        biases = (4 * self.bias(edges)).permute(0, 3, 1, 2).chunk(len(self.layers), 1)
        for layer, bias in zip(self.layers, biases, strict=True):
            x = layer(x, edges, bias)
        x = self.norm(x)
        first, second = self.ends(x).chunk(2, 2)
        pair = self.pair(first.unsqueeze(2) + second.unsqueeze(1) + self.between(edges)).float()
        together = pair[..., 0] + pair[..., 0].transpose(1, 2)
        return Outputs(
            self.label(x).float(), together, pair[..., 1:], self.root(x).float().squeeze(2), shapes, x
        )
