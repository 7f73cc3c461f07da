"""The page model: a graph network over each stroke's neighbours, and its file."""

from pathlib import Path

import torch
from torch import Tensor, nn
from torch.nn import functional

from penmath.pages.page_model import MODEL_VERSION
from penmath.pages.regions import KINDS
from penmath.pages.stroke_graph import PAIR_FEATURES, SHAPE_FEATURES, SLOTS
from penmath.training.onnx_files import load_onnx, save_onnx
from penmath.training.recipe import Recipe
from penmath.training.regions.writer import ROLES

WIDTH, HIDDEN, MESSAGE = 96, 128, 32
LAYERS = 5
"""Each lets a stroke see one neighbour farther, and makes an edit's neighbourhood that much larger."""


class _Layer(nn.Module):
    """Updates each pair from its two strokes, and then each stroke from its pairs."""

    def __init__(self) -> None:
        super().__init__()
        self.norm = nn.LayerNorm(WIDTH)
        self.receive, self.send = nn.Linear(WIDTH, MESSAGE), nn.Linear(WIDTH, MESSAGE)
        self.pair = nn.Linear(MESSAGE, MESSAGE, bias=False)
        # The slots have meanings, such as "written next" or "above", so each has weights of its own.
        self.gather, self.keep = nn.Linear(SLOTS * MESSAGE, HIDDEN), nn.Linear(WIDTH, HIDDEN)
        self.update = nn.Linear(HIDDEN, WIDTH)

    def forward(
        self, strokes: Tensor, pairs: Tensor, neighbours: Tensor, known: Tensor
    ) -> tuple[Tensor, Tensor, Tensor]:
        normed = self.norm(strokes)
        sent = self.send(normed)
        heard = torch.cat([sent, known]).index_select(0, neighbours).view(-1, SLOTS, MESSAGE)
        change = functional.relu(self.pair(pairs) + heard + self.receive(normed).unsqueeze(1))
        hidden = functional.relu(self.gather(change.flatten(1)) + self.keep(normed))
        return strokes + self.update(hidden), pairs + change, sent


class RegionNetwork(nn.Module):
    """Each stroke's kind, and for each of its neighbours the log odds that the two share a region.

    It can run on part of a page. `neighbours` then index the given strokes followed by others, whose
    messages at each layer are `known` from an earlier run. NOBODY is one such, with messages of zeros.
    """

    def __init__(self) -> None:
        super().__init__()
        self.shape = nn.Sequential(nn.Linear(SHAPE_FEATURES, 192), nn.ReLU(), nn.Linear(192, WIDTH))
        self.place = nn.Sequential(nn.Linear(PAIR_FEATURES, 48), nn.ReLU(), nn.Linear(48, MESSAGE))
        self.layers = nn.ModuleList(_Layer() for _ in range(LAYERS))
        self.norm = nn.LayerNorm(WIDTH)
        self.label = nn.Linear(WIDTH, len(KINDS) + ROLES)
        self.link_stroke, self.link_pair = nn.Linear(WIDTH, 48), nn.Linear(MESSAGE, 48, bias=False)
        self.link = nn.Linear(48, 1)

    def forward(
        self, shapes: Tensor, places: Tensor, neighbours: Tensor, known: Tensor
    ) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        strokes, pairs, messages = self.shape(shapes), self.place(places), []
        for number, layer in enumerate(self.layers):
            strokes, pairs, sent = layer(strokes, pairs, neighbours.flatten(), known[:, number])
            messages.append(sent)
        strokes = self.norm(strokes)
        labels = self.label(strokes)
        links = self.link(functional.relu(self.link_pair(pairs) + self.link_stroke(strokes).unsqueeze(1)))
        kinds, roles = labels[:, : len(KINDS)], labels[:, len(KINDS) :]
        return kinds.log_softmax(1), links.squeeze(2), torch.stack(messages, 1), roles


def export(network: RegionNetwork, recipe: Recipe, model: Path) -> None:
    inputs = {
        "shapes": torch.zeros(3, SHAPE_FEATURES),
        "places": torch.zeros(3, SLOTS, PAIR_FEATURES),
        "neighbours": torch.zeros(3, SLOTS, dtype=torch.int64),
        "known": torch.zeros(2, LAYERS, MESSAGE),
    }
    axes = {name: {0: "others" if name == "known" else "strokes"} for name in inputs}
    outputs = ["kinds", "links", "messages", "roles"]
    save_onnx(network.eval(), inputs, outputs, axes, {"penmath.regions": MODEL_VERSION}, recipe, model)


def load_network(model: Path) -> tuple[RegionNetwork, Recipe]:
    """The network of a model file, and the recipe that made it."""
    weights, _, recipe = load_onnx("regions", [MODEL_VERSION], model)
    network = RegionNetwork()
    network.load_state_dict(weights)
    return network, recipe
