"""A baseline's items become a tree, by recursive descent from its commas down to its factors."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from penmath.algebra.lines import CIRCULAR, MISSING, free_names, is_number, name_of, walk
from penmath.algebra.meaning import brackets
from penmath.algebra.meaning.context import Context
from penmath.algebra.meaning.idioms import with_idioms
from penmath.algebra.meaning.items import (
    BRACKETS,
    POSTFIXES,
    at,
    contents,
    joined,
    refusal,
    sign_of,
    starts_operand,
    text_of,
)
from penmath.algebra.meaning.numerals import with_numbers
from penmath.algebra.meaning.words import with_words
from penmath.algebra.written import ADDITIONS, IMPLICATIONS, RELATIONS, SIGN_OF_ONE
from penmath.notation.templates import Node

_QUOTIENTS = ("SLASH", "DIVIDE", "COLON")
_PRODUCTS = ("MULTIPLY", "DOT_PRODUCT", "CROSS_PRODUCT", "MODULO", *_QUOTIENTS)
_OF_ONE_OPERAND = {between: alone for alone, between in SIGN_OF_ONE.items()}
_ROMAN = {"II": "2", "III": "3", "IV": "4", "V": "5", "VI": "6"}
"""The orders of derivatives, as some books write them."""
_LISTS = ("SET", "ANGLED", "SET_WHERE")
_OF_SEVERAL = ("gcd", "lcm", "min", "max", "diag", "mean", "median")


def tree_of(node: Node, context: Context) -> Node:
    if node.head == "BASELINE":
        items = with_numbers(node.arguments, context)
        if not context.in_subscript:
            items = with_idioms(with_words(items, context), context)
        return _Parser(items, context).whole(node)
    if node.head in BRACKETS:
        return tree_of(node.arguments[0], context)
    if node.head == "TWO_ROWS":
        grid = tree_of(node.arguments[0], context.inside())
        return Node(brackets.two_rows(node, context), (grid,), node.strokes)
    if not node.arguments or node.head == "REFUSED":
        return node
    inner = context.inside(
        "only list" if node.head in _LISTS else "number", in_subscript=context.in_subscript
    )
    arguments = tuple(tree_of(argument, inner) for argument in node.arguments)
    return Node("DIVIDE" if node.head == "FRACTION" else node.head, arguments, node.strokes)


class _Parser:
    def __init__(self, items: Sequence[Node], context: Context) -> None:
        self._items, self._context, self._place = items, context, 0
        self._choose = context.doubts.choose

    def whole(self, baseline: Node) -> Node:
        entries = [self._implication()]
        while self._peek().head in (",", ";"):
            self._take()
            entries.append(self._implication())
        if self._place < len(self._items):
            return refusal("a symbol is out of place", self._items[self._place : self._place + 1])
        tree = entries[0] if len(entries) == 1 else joined("LIST", *entries)
        return tree if len(self._items) == 1 else replace(tree, strokes=tree.strokes | baseline.strokes)

    def _peek(self, ahead: int = 0) -> Node:
        return at(self._items, self._place + ahead)

    def _take(self) -> Node:
        self._place += 1
        return self._peek(-1)

    def _from_left(self, heads: Collection[str], operand: Callable[[], Node]) -> Node:
        left = operand()
        while (head := sign_of(self._peek())) in heads:
            labels = [tree_of(label, self._context.inside()) for label in self._take().arguments[1:]]
            left = joined(str(head), left, operand(), *labels)
        return left

    def _implication(self) -> Node:
        def conjunction() -> Node:
            return self._from_left(("AND",), lambda: self._from_left(RELATIONS, self._sum))

        premise = self._from_left(("OR",), conjunction)
        if (head := sign_of(self._peek())) not in IMPLICATIONS:
            return premise
        self._take()
        return joined(str(head), premise, self._implication())

    def _sum(self) -> Node:
        total = self._evaluated(self._product())
        while (head := sign_of(self._peek())) in ADDITIONS:
            self._take()
            term = self._product()
            may_be_share = term.head == "PERCENT" and not any(part.head == "PERCENT" for part in walk(total))
            if may_be_share and self._choose("per cent", term.strokes, "hundredths", "share") == "share":
                term = joined("MULTIPLY", total, term)
            if term.head == "MODULO" and self._covers_sum(term, total):
                dividend, modulus = term.arguments
                total = joined("MODULO", joined(str(head), total, dividend), modulus)
            elif total.head == "EVALUATED":
                total = joined(str(head), total, self._evaluated(term))
            else:
                total = self._evaluated(joined(str(head), total, term))
        return total

    def _covers_sum(self, last: Node, earlier: Node) -> bool:
        """3 + 17 mod 5 is the residue of the sum, but 8 mod 3 + 17 mod 5 is a sum of residues."""
        if self._peek(-1).head in BRACKETS and last.strokes <= self._peek(-1).strokes:
            return False
        if any(part.head == "MODULO" for part in walk(earlier)):
            return False
        return self._choose("mod", last.strokes, "sum", "term") == "sum"

    def _evaluated(self, body: Node) -> Node:
        """An evaluation bar takes all the terms before it."""
        while self._peek().head == "LIMITS":
            limits = (tree_of(limit, self._context.inside()) for limit in self._take().arguments)
            body = joined("EVALUATED", body, *limits)
        return body

    def _product(self) -> Node:
        left = self._signed()
        while (head := sign_of(self._peek())) in _PRODUCTS:
            self._take()
            if head in _QUOTIENTS:
                left = self._quotient(left, is_slash=head == "SLASH")
            elif head == "DOT_PRODUCT":
                left = joined(head, left, self._from_left(("CROSS_PRODUCT",), self._signed))  # w · u × v.
            else:
                left = joined(str(head), left, self._signed())
        return left

    def _quotient(self, dividend: Node, is_slash: bool) -> Node:
        """6 ÷ 2(1 + 2) divides by the whole product, and 1/2 ÷ 1/4 by the whole fraction."""
        slash = self._peek(-1)
        factors = [self._signed()] if sign_of(self._peek()) else self._factors()
        divisor = _product_of(factors)
        if len(factors) > 1 and self._choose("divisor", divisor.strokes, "long", "short") == "short":
            return _product_of([joined("DIVIDE", dividend, factors[0]), *factors[1:]])
        if not is_slash and sign_of(self._peek()) == "SLASH":
            is_common = dividend.head != "DIVIDE"
            if self._choose("divisor", divisor.strokes, "long", "short", is_common) == "long":
                self._take()
                divisor = self._quotient(divisor, is_slash=True)
        return joined("DIVIDE", dividend, divisor, also=[slash])

    def _signed(self) -> Node:
        if (head := sign_of(self._peek())) in ADDITIONS:
            self._take()
            return joined(_OF_ONE_OPERAND[str(head)], self._signed())
        return _product_of(self._factors())

    def _factors(self) -> list[Node]:
        factors = []
        while starts_operand(self._peek()):
            is_after_per_cent = self._peek(-1).head == "%"
            factors.append(self._factor())
            if is_after_per_cent and is_number(factors[-1]):
                return [refusal("% is a percentage here; write mod for a remainder", factors)]
        return factors or [MISSING]

    def _factor(self) -> Node:
        start, item = self._place, self._take()
        if item.head == "OPERATOR":
            return self._large_operation(item)
        if item.head == "FUNCTION":
            return self._application(item.arguments[0])
        commas = brackets.commas_in(self._items, start) if item.head in BRACKETS else "number"
        base = tree_of(item, self._context.inside(commas, in_subscript=self._context.in_subscript))
        base = self._scripts(base)
        if self._peek().head in BRACKETS and brackets.is_call(
            base, self._items, start, self._place, self._context
        ):
            is_unary = len(self._context.parameters(name_of(brackets.callee(base)))) == 1
            arguments = self._take()
            inside = tree_of(arguments, self._context.inside("number" if is_unary else "list"))
            base = self._scripts(joined("CALL", base, inside, also=[arguments]))
        return base

    def _scripts(self, base: Node) -> Node:
        while self._peek().head in POSTFIXES:
            item = self._take()
            if item.head == "SUB":
                script = tree_of(item.arguments[0], self._context.inside("only list", in_subscript=True))
                base = joined("SUBSCRIPT", base, script, also=[item])
            elif item.head == "SUPER":
                base = self._raised(base, item)
            elif item.head == "PRIMES":
                head = "PRIMED_NUMBER" if is_number(base) else "PRIME"
                base = joined(head, base, Node(text_of(item.arguments[0])), also=[item])
            else:
                head = (
                    "PERCENT" if item.head == "%" else "DOUBLE_FACTORIAL" if item.arguments else "FACTORIAL"
                )
                base = joined(head, base, also=[item])
        return base

    def _raised(self, base: Node, item: Node) -> Node:
        script = tree_of(item.arguments[0], self._context.inside())
        if script.head == r"\circ":
            return joined("DEGREES", base, also=[item])
        inside = contents(item)[0].arguments[0] if contents(item)[0].head == "ROUND" else item.arguments[0]
        if (order := _ROMAN.get(text_of(inside).upper())) and self._context.parameters(name_of(base)):
            return joined("PRIME", base, Node(order), also=[item])
        if [each.head for each in contents(item)] == ["ROUND"] and (name := name_of(base)):
            is_function = bool(self._context.parameters(name)) or self._peek().head == "ARGUMENTS"
            is_order = is_number(script) or name_of(script)
            if is_function or (
                is_order and self._choose("raised order", item.strokes, "derivative", "power") != "power"
            ):
                return joined("PRIME", base, script, also=[item])
        return joined("POWER", base, script, also=[item])

    # Functions known by name

    def _application(self, name: Node) -> Node:
        function = self._scripts(name)
        if self._peek().head not in BRACKETS:
            return joined("APPLY", function, self._bare_argument(name))
        arguments = self._take()
        commas = "list" if name.head in _OF_SEVERAL else "number"
        argument = tree_of(arguments, self._context.inside(commas, in_angle=name.head in CIRCULAR))
        if self._peek().head == "SUPER":
            is_degree = text_of(self._peek().arguments[0]) == r"\circ"
            # ln(x + 1)² is the logarithm of a square in most books, and sin(x)² the square of a sine.
            is_log = name.head in ("ln", "log", "lg") and bool(argument.arguments)
            meanings = ("long", "short") if is_log else ("short", "long")
            if (
                is_degree
                or self._choose("argument", arguments.strokes, *meanings, bool(argument.arguments)) == "long"
            ):
                argument = self._scripts(argument)
        return self._scripts(joined("APPLY", function, argument, also=[arguments]))

    def _bare_argument(self, name: Node) -> Node:
        """The factors after a function's name, up to the next name: sin 2x cos x."""
        if (head := sign_of(self._peek())) in ADDITIONS:
            self._take()
            return joined(_OF_ONE_OPERAND[str(head)], self._bare_argument(name))
        if not starts_operand(self._peek()):
            return MISSING
        argument = self._factor()
        while starts_operand(self._peek()) and self._peek().head not in (
            "FUNCTION",
            "OPERATOR",
            "INTEGRAL",
            "d",
        ):
            start, factor = self._place, self._factor()
            # In sin x (1 + x) and in cos x 2x, the later factor most likely stands outside.
            names = free_names(argument) - {"pi"}
            is_apart = self._items[start].head in BRACKETS or is_number(factor) or names & free_names(factor)
            if names and is_apart and self._choose("argument", factor.strokes, "short", "long") == "short":
                self._place = start
                return argument
            argument = joined("MULTIPLY", argument, factor)
        if sign_of(self._peek()) == "SLASH" and is_number(divisor := self._peek(1)) and name.head in CIRCULAR:
            meanings = ("long", "short") if "pi" in free_names(argument) else ("short", "long")
            if self._choose("argument", divisor.strokes, *meanings) == "long":
                self._take()
                return joined("DIVIDE", argument, self._factor())
        return argument

    # Sums, limits, derivatives and integrals

    def _large_operation(self, operator: Node) -> Node:
        head = operator.arguments[0].head
        limits = [tree_of(limit, self._context.inside()) for limit in operator.arguments[1:]]
        variable = name_of(limits[0]) or name_of(next(iter(limits[0].arguments), MISSING))
        if limits[0].head == "AT_MOST" and limits[0].arguments[0].head == "AT_MOST":
            variable = name_of(limits[0].arguments[0].arguments[1])
        start = self._place
        is_closed = self._peek().head in BRACKETS
        others = [item for item in self._side() if item.head == "OPERATOR" and item is not operator]
        if head == "DERIVATIVE" and is_closed and others and starts_operand(self._peek(1)):
            body = self._factor()  # As in the product rule.
        else:
            body = self._product()
        if head != "DERIVATIVE" or not (is_closed or others):
            body = self._reach(body, variable, head, operator)
        is_total = head == "DERIVATIVE" and not operator.arguments[0].arguments
        if is_total and variable != "y" and "y" in free_names(body) - self._context.names.kinds.keys():
            self._context.doubts.remark(f"y is taken as not depending on {variable}.", operator.strokes)
        if head == "INTEGRAL" and variable not in free_names(body):
            self._place, body = start, Node("1")
        return joined(head, body, *limits, also=[operator])

    def _side(self) -> Sequence[Node]:
        """The items between the relation signs on either side of the present place."""
        ends = [n for n, item in enumerate(self._items) if sign_of(item) in RELATIONS]
        start = max((n for n in ends if n < self._place), default=0)
        return self._items[start : min((n for n in ends if n >= self._place), default=len(self._items))]

    def _reach(self, body: Node, variable: str | None, head: str, operator: Node) -> Node:
        """The body goes on to the last term that has the bound variable, as in lim x² − 2x + 1."""
        stops = [(self._place, body)]
        needed = 0
        while (sign := sign_of(self._peek())) in ADDITIONS and self._peek(1).head != "OPERATOR":
            self._take()
            term = self._product()
            if any(part.head == head for part in walk(term)) or term == MISSING:
                break
            stops.append((self._place, joined(str(sign), stops[-1][1], term)))
            needed = len(stops) - 1 if variable in free_names(term) else needed
        if head == "DERIVATIVE":  # Its variable is not bound, so it may as well stand outside.
            is_long = needed and self._choose("reach", operator.strokes, "long", "short") == "long"
            needed = len(stops) - 1 if is_long else 0
        elif needed < len(stops) - 1:
            meanings = ("long", "short") if needed else ("short", "long")
            needed = (
                len(stops) - 1 if self._choose("reach", operator.strokes, *meanings) == "long" else needed
            )
        self._place, body = stops[needed]
        return body


def _product_of(factors: Sequence[Node]) -> Node:
    product = factors[0]
    for factor in factors[1:]:
        product = joined("MULTIPLY", product, factor)
    return product
