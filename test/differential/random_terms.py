"""Random expressions of a given dimension, whose values stay near 1."""

import operator
from dataclasses import dataclass, replace
from random import Random

from differential import geometry
from differential.calculus import apply, value_of
from differential.model import Term

ONE, SECOND = (0, 0), (0, 1)

_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_DOMAINS = {
    name: domain
    for domain, names in {
        "scalar": "sin cos tanh sech arctan arccotan arcsinh wrap",
        "within_one": "tan sec sinh cosh exp arcsin arccos arctanh",
        "positive": "ln log10 log2 sqrt",
        "nonzero": "cotanh cosech arccosech",
        "fraction": "cotan cosec arcsech",
        "above_one": "arccosh",
        "beyond_one": "arcsec arccosec arccotanh",
    }.items()
    for name in names.split()
}


def times(a, b, power=1):
    """The dimension of a * b**power."""
    return a[0] + power * b[0], a[1] + power * b[1]


def constant(number, dimension=ONE):
    units = [
        f" * {unit}**({n})" for unit, n in zip(("meter", "second"), dimension, strict=True) if n
    ]
    return Term(f"({number}{''.join(units)})", lambda values: number)


def named(name):
    return Term(name, operator.itemgetter(name))


def combine(template, function, *terms):
    return Term(
        template.format(*(term.text for term in terms)),
        lambda values: function(*[term.evaluate(values) for term in terms]),
    )


def infix(a, symbol, b):
    return combine(f"({{}} {symbol} {{}})", _OPERATORS[symbol], a, b)


def call(name, *terms):
    return combine(f"{name}({', '.join(['{}'] * len(terms))})", lambda *x: apply(name, *x), *terms)


def power(base, exponent):
    return combine("({} ** {})", lambda x, n: apply("**", x, n), base, exponent)


def _vector_of(components):
    return combine("{{{}, {}, {}}}", lambda *x: list(x), *components)


def vector_sum(a, b):
    return combine("({} + {})", geometry.add, a, b)


def scaled(vector, factor):
    return combine("({} * {})", geometry.scale, vector, factor)


def turned(orientation, angles):
    rotation = combine("rotation({})", geometry.rotation, angles)
    return combine("({} * {})", geometry.compose, orientation, rotation)


@dataclass(frozen=True)
class Terms:
    """Makes terms from some variables. A depth of 0 gives a variable, perhaps with a factor."""

    random: Random
    variables: list
    is_linear: bool = False
    positives: tuple = ()
    """Dimensionless terms that are positive only in the case that is being written."""

    def _one_of(self, *makers):
        return self.random.choice(makers)()

    def number(self, low=0.3, high=1.2):
        return round(self.random.uniform(low, high), self.random.choice([1, 3, 17])) or high

    def factor(self, dimension=ONE):
        """Often a number that a compiler treats specially."""
        size = self.random.choice([1, 1, 2, 0.5, 0.25, self.number(), self.number(), self.number()])
        return constant(size * self.random.choice([1, 1, -1]), dimension)

    def _of_size(self, *sizes):
        return [variable for variable in self.variables if variable.size in sizes]

    def _leaf(self, dimension):
        if not self._of_size(1, 3):
            return self._of_vectors(dimension, 0)
        variable = self.random.choice(self._of_size(1, 3))
        term = named(variable.name)
        if variable.size == 3:
            index = self.random.randrange(3)
            term = combine(f"{{}}[{index}]", operator.itemgetter(index), term)
        if variable.dimension == dimension and self.random.random() < 0.6:
            return term
        return infix(self.factor(times(dimension, variable.dimension, -1)), "*", term)

    def scalar(self, dimension=ONE, depth=1):
        if depth <= 0:
            return self._leaf(dimension)
        if self.is_linear:
            return self._sum(dimension, depth - 1)
        makers = [self._sum, self._product, self._function] * 3 + [self._power, self._kinked]
        makers += [self._quotient, self._of_one_term]
        makers += [self._of_vectors] * 2 * bool(self._of_size(3, 4))
        makers += [self._partial] * 5 * bool(self.positives)
        return self.random.choice(makers)(dimension, depth - 1)

    def _any_dimension(self):
        return self.random.choice(self.variables).dimension

    def _with_dimension(self, term, dimension, given=ONE):
        if dimension == given:
            return term
        return infix(term, "*", self.factor(times(dimension, given, -1)))

    def _sum(self, dimension, depth):
        is_offset = self.random.random() < 0.2
        other = self.factor(dimension) if is_offset else self.scalar(dimension, depth - 1)
        a, b = self.random.sample([self.scalar(dimension, depth), other], 2)
        return infix(a, self.random.choice("+-"), b)

    def _product(self, dimension, depth):
        part = self._any_dimension()
        return infix(self.scalar(part, depth), "*", self.scalar(times(dimension, part, -1), 0))

    def _quotient(self, dimension, depth):
        part = self._any_dimension()
        return infix(self.scalar(times(dimension, part), depth), "/", self.nonzero(part, depth - 1))

    def _of_one_term(self, dimension, depth):
        """Shapes that invite folding and sharing."""
        x = self.scalar(ONE, depth)
        minus = combine("(-{})", operator.neg, x)
        term = self._one_of(
            lambda: infix(infix(x, "+", x), "*", constant(0.5)),
            lambda: infix(infix(x, "-", x), "+", self._leaf(ONE)),
            lambda: infix(minus, self.random.choice("+-*"), self._leaf(ONE)),
            lambda: infix(call("sin", x), "*", call("cos", self.random.choice([x, minus]))),
            lambda: infix(x, "/", constant(self.random.choice([2, -4, 3]))),
        )
        return self._with_dimension(term, dimension)

    def _function(self, dimension, depth):
        name = self.random.choice(list(_DOMAINS))
        return self._with_dimension(
            call(name, getattr(self, _DOMAINS[name])(ONE, depth)), dimension
        )

    def _kinked(self, dimension, depth):
        name = self.random.choice(["abs", "min", "max", "arctan2"])
        if name == "arctan2":
            return self._with_dimension(self.bearing(depth), dimension)
        other = self._one_of(lambda: self.factor(dimension), lambda: self._leaf(dimension))
        return call(name, *[self.scalar(dimension, depth), other][: 1 if name == "abs" else 2])

    def _power(self, dimension, depth):
        part = self._any_dimension()
        whole, half = self.random.choice([0, 1, 2, 2, 3]), self.random.choice([-3, -2, -1, 1, 3, 5])
        base, exponent, given = self._one_of(
            lambda: (self.scalar(part, depth), constant(whole), times(ONE, part, whole)),
            lambda: (self.nonzero(part, depth), constant(-whole), times(ONE, part, -whole)),
            lambda: (
                self.positive(times(part, part), depth),
                Term(f"({half} / 2)", lambda values: half / 2),
                times(ONE, part, half),
            ),
            lambda: (self.within_one(ONE, depth), constant(self.random.randint(4, 19)), ONE),
            lambda: (self.positive(ONE, depth), self.factor(), ONE),
            lambda: (self.positive(ONE, depth), self.within_one(ONE, 0), ONE),
            lambda: (constant(self.number(0.5, 2)), self.within_one(ONE, depth), ONE),
        )
        return self._with_dimension(power(base, exponent), dimension, given)

    def _partial(self, dimension, depth):
        """A term that has no value outside its case."""
        x = self.random.choice(self.positives)
        term = self._one_of(
            lambda: call(self.random.choice(["sqrt", "ln", "log2"]), x),
            lambda: power(x, constant(self.number())),
            lambda: infix(self.scalar(ONE, depth), "/", call("max", x, constant(0))),
            lambda: call("arccosh", infix(constant(1), "+", x)),
        )
        return self._with_dimension(term, dimension)

    def _of_vectors(self, dimension, depth):
        index = self.random.randrange(3)
        vector = self.vector(dimension, depth)
        return self._one_of(
            lambda: combine("norm({})", geometry.norm, vector),
            lambda: combine("({} dot {})", geometry.dot, vector, self.vector(ONE, 0)),
            lambda: combine(f"({{}})[{index}]", operator.itemgetter(index), vector),
        )

    def positive(self, dimension, depth, least=0.4):
        x = self.scalar(ONE, depth)
        square = self._one_of(lambda: infix(x, "*", x), lambda: power(x, constant(2)))
        term = infix(constant(self.number(least, least + 1)), "+", square)
        return term if dimension == ONE else infix(term, "*", constant(self.number(), dimension))

    def above_one(self, dimension, depth):
        return self.positive(dimension, depth, least=1.2)

    def _either_sign(self, term):
        return self._one_of(lambda: term, lambda: combine("(-{})", operator.neg, term))

    def nonzero(self, dimension, depth):
        return self._either_sign(self.positive(dimension, depth))

    def beyond_one(self, dimension, depth):
        return self._either_sign(self.above_one(dimension, depth))

    def fraction(self, dimension, depth):
        return infix(constant(0.3), "+", infix(constant(0.6), "/", self.above_one(ONE, depth)))

    def within_one(self, dimension, depth):
        squashed = call(self.random.choice(["sin", "cos", "tanh"]), self.scalar(ONE, depth))
        return infix(constant(self.number(0.5, 0.9), dimension), "*", squashed)

    def bearing(self, depth):
        part = self._any_dimension()
        across = infix(self.scalar(part, 0), "-", constant(self.number(), part))
        return call("arctan2", self.scalar(part, depth), across)

    def fixed_vector(self, dimension):
        return _vector_of([self.factor(dimension) for _ in range(3)])

    def _rotated(self, vector):
        return combine("rotate({}, {})", geometry.rotate, self.orientation(0), vector)

    def vector(self, dimension, depth):
        if depth <= 0 and self._of_size(3):
            variable = self.random.choice(self._of_size(3))
            factor = self.factor(times(dimension, variable.dimension, -1))
            return scaled(named(variable.name), factor)
        if depth <= 0 and self._of_size(4):
            return self._rotated(self.fixed_vector(dimension))
        if depth <= 0 or self.is_linear:
            return _vector_of([self.scalar(dimension, depth - 1) for _ in range(3)])
        inner = self.vector(dimension, depth - 1)
        return self._one_of(
            lambda: vector_sum(inner, self.vector(dimension, 0)),
            lambda: scaled(inner, self.scalar(ONE, depth - 1)),
            lambda: combine("({} cross {})", geometry.cross, inner, self.vector(ONE, 0)),
            lambda: self._rotated(inner),
        )

    def orientation(self, depth):
        if not self._of_size(4):
            return combine("rotation({})", geometry.rotation, self.vector(ONE, 0))
        q = named(self.random.choice(self._of_size(4)).name)
        if depth > 0:
            return self._one_of(
                lambda: turned(q, self.vector(ONE, depth - 1)),
                lambda: combine("({} * {})", geometry.compose, self.orientation(depth - 1), q),
            )
        return self._one_of(lambda: q, lambda: combine("inverse({})", geometry.inverse, q))

    def condition(self):
        """A condition, and the makers of terms for where it holds and for where it does not."""
        dimension, symbol = self._any_dimension(), self.random.choice(list(_COMPARISONS))
        left = self.scalar(dimension, self.random.randrange(2))
        right = constant(self.random.uniform(-0.5, 0.5), dimension)

        def knowing(larger, smaller):
            excess = infix(infix(larger, "-", smaller), "/", constant(1, dimension))
            return replace(self, positives=(*self.positives, infix(excess, "+", constant(0.1))))

        def holds(a, b):
            return _COMPARISONS[symbol](value_of(a), b)

        sides = [knowing(left, right), knowing(right, left)]
        return combine(f"{{}} {symbol} {{}}", holds, left, right), *sides[
            :: 1 if ">" in symbol else -1
        ]
