"""The grammar file format and its analysis."""
