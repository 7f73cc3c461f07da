"""Annotated corpora, and rates measured on them."""
