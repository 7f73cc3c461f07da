# A PyInstaller recipe for a folder that runs without Python: see docs/installing.md.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, copy_metadata

root = Path(SPECPATH).parent
sources = [root / "engine", root / "app"]

# Commands and panels are imported by name, where no analysis can see it.
modules = [
    ".".join(path.relative_to(source).with_suffix("").parts).removesuffix(".__init__")
    for source in sources
    for path in source.rglob("*.py")
]
data = [
    (path, Path("penmath") / path.parent.relative_to(root))
    for folder in ("grammars", "resources")
    for path in (root / folder).rglob("*")
    if path.is_file() and path.suffix != ".pyc"
]
for library in ("latex2mathml", "ziafont", "ziamath"):
    data += collect_data_files(library)

analysis = Analysis(
    [root / "app" / "penmath_app" / "__main__.py"],
    pathex=sources,
    hiddenimports=[*modules, "ziamath.fonts", "ziafont.fonts"],
    datas=data + copy_metadata("penmath") + copy_metadata("latex2mathml"),
    excludes=["torch", "onnx", "onnxscript", "scipy", "matplotlib", "tkinter", "pytest", "hypothesis", "mypy"],
    # Numba files its cache by a kernel's source, and penmath.grammars and penmath.resources are folders.
    module_collection_mode={"penmath": "py"},
)
program = EXE(
    PYZ(analysis.pure),
    analysis.scripts,
    exclude_binaries=True,
    name="penmath",
    icon=root / "resources" / "icons" / "penmath.png" if sys.platform != "linux" else None,
)
COLLECT(program, analysis.binaries, analysis.datas, name="penmath")
