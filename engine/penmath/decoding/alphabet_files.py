"""Alphabet files, as toolkits and people write them. The form is decided from the whole file."""

import ast
import re
from itertools import pairwise

from penmath._support.textfiles import MEGABYTE, AnyPath, parse_json, read_text
from penmath.decoding.tokens import BLANK_NAME
from penmath.errors import PenmathError, located
from penmath.patterns.accents import composed

MAX_ALPHABET_BYTES = 8 * MEGABYTE
"""Room for the largest vocabularies of word pieces."""

_FAIRSEQ_FIRST = [BLANK_NAME, "<pad>", "</s>", "<unk>"]
"""What fairseq puts before the tokens of a dictionary file. Its first, `<s>`, serves as the blank."""
_JSON = re.compile(r'\s*[\[{]\s*"[^\n]*"\s*[,:\]]')
_PYTHON_LIST = re.compile(r"""\s*\[(?:\s*+(?:'(?:[^'\\\n]|\\.)*+'|"(?:[^"\\\n]|\\.)*+")\s*+,?)++\s*\]\s*""")
_WITH_NUMBER = re.compile(r"(.+?)[ \t](-?[0-9]{1,18}(?:\.[0-9]+)?(?:e[-+]?[0-9]+)?)\s*")
_QUOTED = re.compile(r'"((?:[^"]|"")*)",?|\'(.*)\',?')


def read_alphabet(path: AnyPath) -> str | list[str]:
    """The tokens of a file: one string of characters, one token a line, or a JSON list or object."""
    text = read_text(path, MAX_ALPHABET_BYTES)
    with located(path):
        if _JSON.match(text):
            return _json_tokens(parse_json(text))
        return _python_tokens(text) if _PYTHON_LIST.fullmatch(text) else _line_tokens(text)


def _line_tokens(text: str) -> str | list[str]:
    lines = [line for line in text.split("\n") if line]
    written = [line for line in lines if line.strip()]
    if not written:
        raise PenmathError("the alphabet is empty")
    if len(written) == 1:
        characters = composed(written[0])
        # Where the space is a label already, more spaces at the end were left there by accident.
        return characters.rstrip(" ") if " " in characters.rstrip(" ") else characters
    # The lines that have a number are few in any other form, so they are counted only if the first has one.
    if _WITH_NUMBER.fullmatch(written[0][:2000]):
        numbered = [found for line in written if (found := _WITH_NUMBER.fullmatch(line[:2000]))]
        if len(numbered) == len(written):
            return _numbered_tokens([_bare(found[1]) for found in numbered], [found[2] for found in numbered])
    return _unquoted([_bare(line) for line in lines])


def _bare(token: str) -> str:
    """The token without spaces and tabs round it. Other blanks are tokens, as in PaddleOCR's lists."""
    return token.strip(" \t") or " "


def _numbered_tokens(tokens: list[str], fields: list[str]) -> list[str]:
    """The numbers are columns (Kaldi, k2), scores (SentencePiece) or counts (fairseq)."""
    if not all(map(str.isdecimal, fields)) or not any(map(int, fields)):
        return tokens
    numbers = [int(field) for field in fields]
    falling = all(earlier >= later for earlier, later in pairwise(numbers))
    if not _are_columns(numbers) and min(numbers) > 0 and (falling or max(numbers) > 10 * len(numbers)):
        return [*_FAIRSEQ_FIRST, *tokens]
    return _in_order(tokens, numbers)


def _unquoted(tokens: list[str]) -> list[str]:
    """Some programs quote every token, and spreadsheets only those that hold a comma or a quote."""
    quoted = [_QUOTED.fullmatch(token) for token in tokens]
    if all(quoted):
        return [found[2] or (found[1] or "").replace('""', '"') for found in quoted if found]
    return [token[1] if token in ('","', '";"', '" "', '""""') else token for token in tokens]


def _python_tokens(text: str) -> list[str]:
    try:
        return list(ast.literal_eval(text.strip()))
    except (ValueError, SyntaxError, MemoryError) as error:
        raise PenmathError("a damaged list of strings") from error


def _json_tokens(content: object) -> list[str]:
    match content:
        case {"model": {"vocab": dict(vocabulary)}}:  # Hugging Face's tokenizer.json
            content = vocabulary
    if isinstance(content, list) and all(isinstance(token, str) for token in content):
        return content
    if isinstance(content, dict):
        if all(isinstance(column, int) for column in content.values()):
            return _in_order(list(content), list(content.values()))
        if all(
            key.isdecimal() and len(key) < 10 and isinstance(token, str) for key, token in content.items()
        ):
            return _in_order(list(content.values()), [int(key) for key in content])
    raise PenmathError("a JSON alphabet is a list of strings, or an object that pairs tokens with columns")


def _are_columns(numbers: list[int]) -> bool:
    """Whether they run from 0 up, each used once, with at most one left out for the blank."""
    return len(set(numbers)) == len(numbers) > 0 and min(numbers) >= 0 and max(numbers) <= len(numbers)


def _in_order(tokens: list[str], columns: list[int]) -> list[str]:
    if not _are_columns(columns):
        raise PenmathError("the tokens' columns must run from 0 up, each used once")
    by_column = dict(zip(columns, tokens, strict=True))
    return [by_column.get(column, BLANK_NAME) for column in range(max(columns) + 1)]
