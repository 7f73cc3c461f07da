"""Transcripts as documents. `content.py` says what a page holds, and `export.py` lists the writers."""
