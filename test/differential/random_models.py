"""Random models that are dimensionally correct."""

from differential import random_terms as term
from differential.model import Definition, Invariant, Model, Piecewise, Source, Term, Variable
from differential.random_terms import ONE, SECOND, Terms, constant, infix, named, times

DEFAULT_VARIANCE = 1e-6

_SCALARS = {
    "distance": (1, 0),
    "speed": (1, -1),
    "acceleration": (1, -2),
    "angle": ONE,
    "angularRate": (0, -1),
    "concentration": ONE,
}
_VECTORS = {"distance3": (1, 0), "speed3": (1, -1), "angularRate3": (0, -1)}
_NAMES = """
    x y z v w p q u a b x_0 x_1 x0 x1 x_2 x__y _x x_ X S P Z Q R F H K I self noise residual
    precision rejections current spare spill work status i j k t1 t2 row argv main filter line
    int float double class new this for if return register inline restrict bool true not and
    NAN INFINITY HUGE_VAL NULL EOF M_PI FLT_MAX DBL_EPSILON INT32_MAX errno linux unix assert
    y0 y1 j0 jn gamma pow fabs fma floor log sqrtf sinf atan2 isnan index exit size_t uint32_t
    filterReal filterInit CoreState STATE_DIMENSION FILTER_OK DIMENSION nkf_fma nkf_real NKF_HOT
    θ theta ω Ω Δt φ φ1 λ é time distance m s
""".split()  # noqa: SIM905


class _Author:
    """Writes one model."""

    def __init__(self, random, is_linear):
        self.random, self.is_linear = random, is_linear
        self.names = random.sample(_NAMES, len(_NAMES))
        self.declarations = []
        self.sources = []
        self.shared = []
        """The named noise sources of the invariant in hand, and whether each is white."""
        self.used_names = set()
        self.has_noise_term = False

    def chance(self, probability):
        return self.random.random() < probability

    def variable(self, size):
        name = self.names.pop()
        if size == 4:
            return Variable(name, "orientation", ONE, 4)
        signal, dimension = self.random.choice(list((_SCALARS if size == 1 else _VECTORS).items()))
        if self.is_linear and signal == "angle":
            signal = "concentration"
        return Variable(name, signal, dimension, size, is_angle=signal == "angle")

    def variables(self, freedom):
        found = []
        while freedom > 0:
            sizes = [1, 1, 3, 3 if self.is_linear else 4] if freedom >= 3 else [1]
            found.append(self.variable(self.random.choice(sizes)))
            freedom -= found[-1].freedom
        return found

    def variance(self):
        return round(self.random.uniform(0.01, 0.1), 3) * (4 if self.is_linear else 1)

    def gaussian(self, dimension, size=1, white=False, terms=None):
        """The text of a distribution, and a mean and a source for each component."""
        mean = self.random.choice([0, 0, round(self.random.uniform(-0.2, 0.2), 2)])
        square = times(times(dimension, dimension), SECOND, white)
        variance = constant(self.variance(), square)
        spread = f"var: {variance.text}"
        if terms is not None:
            variance = infix(variance, "*", terms.fraction(ONE, 0))
            if terms.positives:
                variance = infix(variance, "*", term.call("sqrt", terms.positives[-1]))
            spread = f"var: {variance.text}"
        elif not white and self.chance(0.3):
            deviation = round(self.variance() ** 0.5, 2)
            spread, variance = (
                f"stdev: {constant(deviation, dimension).text}",
                constant(deviation**2),
            )
        sources = [Source(variance.evaluate, white) for _ in range(size)]
        self.sources += sources
        text = f"Gaussian(mean: {constant(mean, dimension).text if mean else 0}, {spread})"
        return text, [(mean, source) for source in sources]

    def noise(self, dimension, size=1, white=False, terms=None):
        text, parts = self.gaussian(dimension, size, white, terms)

        def evaluate(values):
            drawn = [mean + values[source] for mean, source in parts]
            return drawn if size > 1 else drawn[0]

        return Term(text, evaluate)

    def give_uncertainty(self, variable, is_reading):
        """Through a signal of its own, which for a reading may belong to a sensor."""
        text, variable.uncertainty = self.gaussian(variable.dimension, variable.freedom)
        signal, statement = f"signal{len(self.declarations)}", f"uncertainty = {text};"
        if is_reading and variable.size == 1 and self.chance(0.5):
            variable.limit, variable.erasure = 3.0, 2.0
            ends = [constant(x, variable.dimension).text for x in (-3, 3)]
            self.declarations.append(
                f"{signal}_chip : sensor(out: {variable.signal}) = {{ uncertainty out == {text}, "
                f"range out == [{', '.join(ends)}], erasureToken out == 2 }}"
            )
            statement = f"sensor = {signal}_chip;"
        self.declarations.append(
            f"{signal} : signal = {{ {statement} derivation = {variable.signal}; }}"
        )
        variable.signal = signal

    def with_noise(self, exact, target, dimension, terms):
        """Noise as a term and by name: added or not, and of a fixed variance or not."""
        white, size = target.is_continuous, target.freedom
        # An integrator's stages may take other cases than the start, where variances are taken.
        may_vary = not self.is_linear and not (white and terms.positives)
        plus = {1: lambda a, b: infix(a, self.random.choice("+-"), b), 3: term.vector_sum}
        add = plus.get(target.size, term.turned)
        noisy = exact
        shared = [noise for noise, is_white in self.shared if is_white == white]
        if shared and self.chance(0.7):
            noise = self.random.choice(shared)
            self.used_names.add(noise.text)
            offset = (
                infix(noise, "*", terms.factor(dimension))
                if size == 1
                else term.scaled(terms.fixed_vector(dimension), noise)
            )
            noisy = add(noisy, offset)
        if not self.is_linear and size == 1 and not target.is_circular and self.chance(0.25):
            inside = infix(terms.scalar(ONE, 0), "+", self.noise(ONE, 1, white))
            bent = term.call(self.random.choice(["sin", "tanh", "arctan"]), inside)
            noisy = infix(noisy, "*", infix(constant(1.5), "+", bent))
        if self.chance(0.15 if target.uncertainty else 0.95) or (self.is_linear and noisy is exact):
            varies = may_vary and self.chance(0.25)
            noisy = add(noisy, self.noise(dimension, size, white, terms if varies else None))
        self.has_noise_term |= noisy is not exact
        return noisy

    def formula(self, target, terms, is_state, depth):
        dimension = times(target.dimension, SECOND, -target.is_continuous)
        moves_on = is_state and not target.is_continuous and self.chance(0.85)
        if target.is_orientation:
            if moves_on:
                return term.turned(named(target.name), terms.vector(ONE, depth - 1)), dimension
            return terms.orientation(depth - 1), dimension
        if target.is_circular and not is_state:
            return terms.bearing(depth - 1), dimension
        make = terms.scalar if target.size == 1 else terms.vector
        depth -= target.size > 1
        if not moves_on:
            formula = make(dimension, depth)
        elif target.size == 1:
            change = infix(make(times(dimension, SECOND, -1), depth), "*", named("dt"))
            formula = infix(named(target.name), "+", change)
        else:
            change = term.scaled(make(times(dimension, SECOND, -1), depth), named("dt"))
            formula = term.vector_sum(named(target.name), change)
        return term.call("wrap", formula) if target.is_circular else formula, dimension

    def constraints(self, targets, terms, define, may_leave_out, nesting):
        """Definitions of the targets, some of them inside cases."""
        if not targets or nesting == 0 or self.is_linear or self.chance(0.65):
            return [define(target, terms) for target in targets]
        inside = self.random.sample(targets, self.random.randint(1, min(len(targets), 2)))
        scopes, rest = [], terms
        for _ in range(self.random.choice([1, 1, 2])):
            condition, where_true, rest = rest.condition()
            scopes.append((condition, where_true))
        if not may_leave_out or self.chance(0.7):
            scopes.append((None, rest))
        complete, cases = self.random.randrange(len(scopes)), []
        for index, (condition, scope) in enumerate(scopes):
            kept = [t for t in inside if index == complete or not may_leave_out or self.chance(0.6)]
            cases.append(
                (condition, self.constraints(kept, scope, define, may_leave_out, nesting - 1))
            )
        constraints = [Piecewise(cases), *(define(t, terms) for t in targets if t not in inside)]
        return self.random.sample(constraints, len(constraints))

    def invariant(self, name, states, targets, extras, depth):
        is_process = targets is states
        self.sources, self.shared, self.has_noise_term = [], [], False
        is_silent = not self.is_linear and self.chance(0.04)
        for target in targets:
            target.is_circular = target.is_angle and not target.is_continuous and self.chance(0.6)
            if self.chance(0.25):
                self.give_uncertainty(target, not is_process)
        named_noise = {}
        while len(named_noise) < 2 and self.chance(0.3):
            source = Variable(self.names.pop(), "concentration", ONE)
            white = self.random.choice(targets).is_continuous
            noise = self.noise(ONE, 1, white)
            self.shared.append((Term(source.name, noise.evaluate), white))
            named_noise[source] = f"{source.name} ~ {noise.text},"

        def define(target, terms):
            exact, dimension = self.formula(target, terms, is_process, self.random.choice(depth))
            noisy = exact if is_silent else self.with_noise(exact, target, dimension, terms)
            return Definition(target, noisy)

        terms = Terms(self.random, states * 3 + extras, self.is_linear)
        constraints = self.constraints(targets, terms, define, is_process, 2)
        for target in targets:
            if not (self.has_noise_term or target.uncertainty):
                default = [Source(lambda values: DEFAULT_VARIANCE) for _ in range(target.freedom)]
                target.uncertainty = [(0, source) for source in default]
                self.sources += default
        if is_process:
            extras = [*extras, Variable("dt", "time", SECOND)]
        used = [source for source in named_noise if source.name in self.used_names]
        parameters = list(dict.fromkeys([*states, *targets, *extras, *used]))
        self.random.shuffle(parameters)
        in_order = [parameter for parameter in parameters if parameter in extras]
        lines = [named_noise[source] for source in used]
        return Invariant(name, parameters, in_order, constraints, lines, self.sources)

    def extras(self):
        sizes = [1, 1, 1, 1, 3, 3 if self.is_linear else 4]
        return [self.variable(self.random.choice(sizes)) for _ in range(self.random.randrange(3))]

    def model(self, freedom):
        states = self.variables(freedom)
        if self.chance(0.4 if freedom <= 4 else 0.1):
            for state in states:
                state.is_continuous = not state.is_orientation and self.chance(0.75)
        depth = [0, 1, 1, 2, 2, 3] if freedom <= 2 else [0, 1, 2] if freedom <= 4 else [0, 0, 1]
        process = self.invariant("process", states, states, self.extras(), depth)
        sensors = []
        for name in ["measure", "self_measure", "int_measure"][
            : self.random.choice([1, 1, 1, 2, 2, 3])
        ]:
            count = 13 if self.chance(0.005) else self.random.choice([1, 1, 1, 2, 2, 3, 4])
            readings = self.variables(count)
            sensors.append(self.invariant(name, states, readings, self.extras(), depth))
        return Model(self.declarations, process, sensors, self.is_linear)


def random_model(random):
    """Mostly of 1 to 4 states. A few have enough for spills and for a second covariance buffer."""
    is_large = random.random() < 0.04
    freedom = random.randint(8, 12) if is_large else random.choice([1, 1, 2, 2, 2, 3, 3, 4])
    return _Author(random, is_linear=random.random() < 0.12).model(freedom)
