"""The files that hold ink. `registry.py` lists their readers."""
