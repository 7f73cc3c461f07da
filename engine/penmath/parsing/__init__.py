"""MacLean and Labahn's parser for fuzzy relational grammars."""
