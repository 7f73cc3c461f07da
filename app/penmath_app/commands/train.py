"""`penmath train`: make the shipped models again from the public corpora."""

import os
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from penmath.errors import PenmathError
from penmath.training.recipe import RECIPES, Job, Recipe
from penmath_app.console import DONE, positive_integer, print_line

EXAMPLES = """\
examples:
  penmath train all --data corpora             every model, into resources/
  penmath train grades --rounds 4 --output .   a quick trial of the grades network
  penmath train grades --synthetic 0           on the corpus alone
  penmath train grades --from resources/grades.onnx --rounds 10
                                               more training for the shipped network
  penmath train context --from resources/context.npz
                                               fit the context's weights to a new grades network

An interrupted run goes on from its last checkpoint when the same command is given again.
"""
DISTILLED = 0.5
"""The share of the loss that is measured against a teacher, if one is given."""


def configure(parser: ArgumentParser) -> None:
    parser.epilog = EXAMPLES
    parser.add_argument(
        "model",
        choices=("all", *_TRAINERS),
        help="the grades network, the CTC network, the page model, the symbol shapes, the context, or all",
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
    stage = parser.add_argument_group(
        "one stage of training", "With any of these, one stage is run instead of the shipped model's recipe."
    )
    stage.add_argument(
        "--from", dest="start", type=Path, metavar="MODEL", help="go on from a model's weights"
    )
    stage.add_argument("--rounds", type=positive_integer, metavar="N", help="each ends in a checkpoint")
    stage.add_argument("--rate", type=_share, metavar="RATE", help="the highest learning rate")
    stage.add_argument("--steady", type=_share, metavar="SHARE", help="of the rounds, before the rate falls")
    stage.add_argument("--synthetic", type=_share, metavar="SHARE", help="of the ink, from 0 to 1")
    stage.add_argument("--seed", type=_seed, metavar="N")
    grades = parser.add_argument_group("the grades network")
    grades.add_argument("--width", type=_width, metavar="N", help="a multiple of 32, from 192")
    grades.add_argument("--layers", type=positive_integer, metavar="N")
    grades.add_argument("--teacher", type=Path, metavar="MODEL", help="distil this model's answers")


def run(arguments: Namespace) -> int:
    if arguments.data is None:
        raise PenmathError("training needs the corpora: name their folder with --data or PENMATH_DATA")
    if arguments.start and arguments.model not in (*RECIPES, "context"):
        raise PenmathError("--from is for one network: train grades, ctc, regions or context")
    if (arguments.width or arguments.layers or arguments.teacher) and arguments.model not in (
        "grades",
        "all",
    ):
        raise PenmathError("--width, --layers and --teacher are for the grades network")
    if arguments.model in ("all", "context", *RECIPES):
        if not (find_spec("torch") and find_spec("onnx")):
            raise PenmathError("training needs PyTorch and ONNX: pip install 'penmath[train]'")
        from penmath.training.processor import use_threads

        use_threads(arguments.threads)
    for folder in (arguments.output, arguments.checkpoints):
        folder.mkdir(parents=True, exist_ok=True)
    for name in _TRAINERS if arguments.model == "all" else [arguments.model]:
        print_line(f"wrote {_TRAINERS[name](arguments)}")
    return DONE


def _recipe(name: str, arguments: Namespace) -> Recipe:
    """The shipped recipe, or one stage like its last but for what the options say."""
    if arguments.model == "all" and name != "grades":
        return RECIPES[name]
    options = ("rounds", "rate", "steady", "synthetic", "seed")
    changes = {option: value for option in options if (value := getattr(arguments, option)) is not None}
    if not (changes or arguments.start or arguments.teacher):
        return RECIPES[name]
    return (replace(RECIPES[name][-1], **changes, distilled=DISTILLED if arguments.teacher else 0.0),)


def _network(name: str, train: Callable[[Job], None], arguments: Namespace) -> Path:
    from tqdm import tqdm

    recipe = _recipe(name, arguments)
    with tqdm(total=sum(stage.size for stage in recipe), unit_scale=True, disable=None) as bar:
        job = Job(
            recipe,
            arguments.data,
            arguments.checkpoints / f"{name}.pt",
            arguments.output / f"{name}.onnx",
            report=lambda line: bar.write(line, file=sys.stderr),
            progress=lambda done: bar.update(done - bar.n),
            start=arguments.start,
            teacher=arguments.teacher,
            width=arguments.width,
            layers=arguments.layers,
        )
        train(job)
    return job.model


def _grades(arguments: Namespace) -> Path:
    from penmath.training.grades import train

    return _network("grades", train, arguments)


def _ctc(arguments: Namespace) -> Path:
    from penmath.training.ctc_network import train

    return _network("ctc", train, arguments)


def _regions(arguments: Namespace) -> Path:
    from penmath.training.regions.train import train

    return _network("regions", train, arguments)


def _context(arguments: Namespace) -> Path:
    """It is fitted to the grades network in the output folder, or else to the shipped one."""
    from penmath.training.context import train_context

    network, model = arguments.output / "grades.onnx", Path(arguments.output, "context.npz")
    report = partial(print, file=sys.stderr)
    train_context(arguments.data, model, network if network.exists() else None, arguments.start, report)
    return model


def _prototypes(arguments: Namespace) -> Path:
    from penmath.training.prototypes import train_prototypes

    model: Path = arguments.output / "prototypes.npz"
    train_prototypes(arguments.data, model)
    return model


_TRAINERS: dict[str, Callable[[Namespace], Path]] = {
    "grades": _grades,
    "ctc": _ctc,
    "regions": _regions,
    "prototypes": _prototypes,
    "context": _context,
}


def _width(text: str) -> int:
    if not text.isdecimal() or int(text) % 32 or int(text) < 192:
        raise ArgumentTypeError(f"expected a multiple of 32 that is at least 192, not {text!r}")
    return int(text)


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
