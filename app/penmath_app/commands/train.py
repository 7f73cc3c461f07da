"""`penmath train`: make the shipped models again from the public corpora."""

import os
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

from penmath.errors import PenmathError
from penmath.training.recipe import Recipe
from penmath_app.console import DONE, positive_integer, print_line

EXAMPLES = """\
examples:
  penmath train all --data corpora             every model, into resources/
  penmath train grades --rounds 4 --output .   a quick trial of the grades network
  penmath train grades --synthetic 0           on the corpus alone

An interrupted run goes on from its last checkpoint when the same command is given again.
"""


def configure(parser: ArgumentParser) -> None:
    parser.epilog = EXAMPLES
    parser.add_argument(
        "model",
        choices=("all", *_TRAINERS),
        help="the grades network, the CTC network, the mean symbol shapes, or all three",
    )
    parser.add_argument(
        "--data",
        type=Path,
        metavar="FOLDER",
        default=os.environ.get("PENMATH_DATA") or None,
        help="the corpora, laid out as docs/training.md says (default: $PENMATH_DATA)",
    )
    parser.add_argument(
        "--output",
        type=Path,
        metavar="FOLDER",
        default="resources",
        help="for the models (default: resources)",
    )
    parser.add_argument(
        "--checkpoints", type=Path, metavar="FOLDER", default="checkpoints", help="(default: checkpoints)"
    )
    parser.add_argument("--threads", type=positive_integer, default=1, metavar="N", help="(default: 1)")
    grades = parser.add_argument_group("the grades network")
    grades.add_argument("--seed", type=_seed, default=Recipe.seed, metavar="N", help="(default: %(default)s)")
    grades.add_argument(
        "--rounds",
        type=positive_integer,
        default=Recipe.rounds,
        metavar="N",
        help=f"of {Recipe.round_strokes:,} strokes each (default: %(default)s)",
    )
    grades.add_argument(
        "--synthetic",
        type=_share,
        default=Recipe.synthetic,
        metavar="SHARE",
        help="of the pages, from 0 to 1 (default: %(default)s)",
    )


def run(arguments: Namespace) -> int:
    if arguments.data is None:
        raise PenmathError("training needs the corpora: name their folder with --data or PENMATH_DATA")
    if arguments.model != "prototypes":
        if not (find_spec("torch") and find_spec("onnx")):
            raise PenmathError("training needs PyTorch and ONNX: pip install 'penmath[train]'")
        from penmath.training.processor import use_threads

        use_threads(arguments.threads)
    for folder in (arguments.output, arguments.checkpoints):
        folder.mkdir(parents=True, exist_ok=True)
    for name in _TRAINERS if arguments.model == "all" else [arguments.model]:
        print_line(f"wrote {_TRAINERS[name](arguments)}")
    return DONE


def _grades(arguments: Namespace) -> Path:
    from tqdm import tqdm

    from penmath.training.grades import train

    recipe = replace(Recipe(), seed=arguments.seed, rounds=arguments.rounds, synthetic=arguments.synthetic)
    model: Path = arguments.output / "grades.onnx"
    with tqdm(total=recipe.strokes, unit=" strokes", unit_scale=True, disable=None) as bar:
        train(
            recipe,
            arguments.data,
            arguments.checkpoints / "grades.pt",
            model,
            report=lambda line: bar.write(line, file=sys.stderr),
            progress=lambda strokes: bar.update(strokes - bar.n),
        )
    return model


def _ctc(arguments: Namespace) -> Path:
    from penmath.training.ctc_network import train

    model: Path = arguments.output / "ctc.onnx"
    train(arguments.data, arguments.checkpoints / "ctc.pt", model, lambda line: print(line, file=sys.stderr))
    return model


def _prototypes(arguments: Namespace) -> Path:
    from penmath.training.prototypes import train_prototypes

    model: Path = arguments.output / "prototypes.npz"
    train_prototypes(arguments.data, model)
    return model


_TRAINERS: dict[str, Callable[[Namespace], Path]] = {
    "grades": _grades,
    "ctc": _ctc,
    "prototypes": _prototypes,
}


def _seed(text: str) -> int:
    if not text.isdecimal() or int(text) >= 2**32:
        raise ArgumentTypeError(f"expected a whole number from 0 to {2**32 - 1}, not {text!r}")
    return int(text)


def _share(text: str) -> float:
    try:
        if 0 <= float(text) <= 1:
            return float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f"expected a number from 0 to 1, not {text!r}")
