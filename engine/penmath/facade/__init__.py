"""All that the window takes from the engine for pages, recognition and teaching.

This is not public API: it serves `penmath_app`, and changes with it. docs/application.md lists the modules.

The window must take ink before Numba and ONNX Runtime are loaded. `recognition` and `teaching` load
them, so the window imports those two only inside functions. The other modules are quick to import.
"""
