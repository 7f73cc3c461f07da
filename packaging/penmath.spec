# A PyInstaller recipe for a folder that runs without Python: see docs/installing.md.
import os
import subprocess
import sys
from importlib.metadata import version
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

# Compiled now, for any processor of this kind, so that the bundle never compiles. bundle_start.py finds them.
kernels = Path(workpath, "kernels").absolute()
settings = {"PENMATH_KERNELS": str(kernels), "PENMATH_COMPILE": "wait", "NUMBA_CPU_NAME": "generic"}
compiling = [sys.executable, Path(SPECPATH, "compile_kernels.py")]
subprocess.run(compiling, env=os.environ | settings, stdout=subprocess.DEVNULL, check=True)
data.append((kernels, "kernels"))

analysis = Analysis(
    [root / "app" / "penmath_app" / "__main__.py"],
    pathex=sources,
    runtime_hooks=[str(Path(SPECPATH, "bundle_start.py"))],
    hiddenimports=[*modules, "ziamath.fonts", "ziafont.fonts"],
    datas=data + copy_metadata("penmath") + copy_metadata("latex2mathml"),
    excludes=["torch", "onnx", "onnxscript", "scipy", "matplotlib", "tkinter", "pytest", "hypothesis", "mypy"],
    # A kernel's machine code is checked against its source, and penmath.grammars and penmath.resources are folders.
    module_collection_mode={"penmath": "py"},
)
archive = PYZ(analysis.pure)
icon = {"win32": str(Path(SPECPATH, "penmath.ico")), "darwin": str(Path(SPECPATH, "penmath.icns"))}.get(sys.platform)


def program(name, console):
    return EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon)


if sys.platform == "win32":
    # A program there either opens a console or cannot print to one, so each use has its own.
    programs = [program("penmath", console=True), program("penmath-window", console=False)]
else:
    # An application for macOS that is built with a console is marked as one that has no window.
    programs = [program("penmath", console=sys.platform != "darwin")]
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="penmath")

if sys.platform == "darwin":
    documents = [
        {"CFBundleTypeName": name, "CFBundleTypeExtensions": suffixes, "CFBundleTypeRole": role}
        for name, suffixes, role in (
            ("penmath document", ["penmath"], "Editor"),
            ("Ink", ["inkml", "scgink", "xopp", "xoj", "rnote"], "Viewer"),
        )
    ]
    plist = {"CFBundleDocumentTypes": documents}
    BUNDLE(folder, name="penmath.app", icon=icon, version=version("penmath"), info_plist=plist)
