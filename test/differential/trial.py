"""Runs one random model through nkf and the reference, and compares them after each call."""

import math
import traceback
from collections import Counter
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from random import Random

import numpy as np
from scipy.special import chdtri

from differential import stability, tolerance
from differential.compiled import CompiledFilter, FaultError, generate
from differential.configuration import random_configuration
from differential.random_models import random_model
from differential.reference import Estimate, NoAnswerError, measured, normalized, plus, split
from nkf import Status

_ROUNDS = 3
_ABUSES = 8
_FEATURES = {"spills": "NKF_PINNED", "two buffers": "self->current_", "kernels": "nkf_kernels.h"}
_EXTREMES = [0, -1, 1e-30, 1e18, -1e30, 1e200, math.inf, -math.inf, math.nan]
_ROUND_TRIP_SHARE = _HASH_SEED_SHARE = 0.015


@dataclass
class Outcome:
    """Of one model, or of many added together."""

    checked: Counter = field(default_factory=Counter)
    skipped_calls: Counter = field(default_factory=Counter)
    skipped_models: Counter = field(default_factory=Counter)
    faults: list = field(default_factory=list)

    def __add__(self, other):
        return Outcome(*(mine + vars(other)[name] for name, mine in vars(self).items()))


class _Run:
    """Each call of the reference starts from the compiled filter's estimate, so no error grows."""

    def __init__(self, model, configuration, files, generator, outcome):
        self.model, self.generator, self.outcome = model, generator, outcome
        self.options, self.reference = configuration.options, configuration.reference
        self.filter = CompiledFilter(model, files, self.options["precision"], configuration.flags)

    def _point(self, variables):
        return self.generator.uniform(-1.3, 1.3, sum(variable.size for variable in variables))

    def _extras(self, invariant):
        step = self.generator.choice([0, 0.01, 0.1, 0.25], p=[0.05, 0.15, 0.4, 0.4])
        parts = [[step] if v.name == "dt" else self._point([v]) for v in invariant.extras]
        return self.filter.rounded([x for part in parts for x in part]).tolist()

    def _readings(self, sensor, extras):
        """Near what is expected, but some missing, erased, a turn away or with the other sign."""
        random, outputs = self.generator, sensor.outputs
        try:
            expected = self.reference.function(sensor, extras)(self.filter.estimate.state.tolist())
        except (ValueError, ArithmeticError):
            expected = self._point(outputs)
        errors = random.normal(0, random.choice([0.2, 0.2, 0.6]), sum(v.freedom for v in outputs))
        readings = []
        for variable, part in split(outputs, plus(outputs, expected, errors)):
            if variable.is_orientation:
                part = np.array(part) * random.choice([1, -1, 1.01])
            elif variable.erasure is not None and random.random() < 0.15:
                part = [variable.erasure]
            elif variable.is_angle and self.options["wrap"]:
                part = [part[0] + math.tau * random.choice([0, 0, 1, -1])]
            readings += [math.nan if random.random() < 0.1 else z for z in part]
        return self.filter.rounded(readings).tolist()

    def _start(self):
        states, size = self.model.states, self.filter.freedom
        root = self.generator.normal(0, 0.15 / math.sqrt(size), (size, size))
        state = np.array(normalized(states, self._point(states)))
        start = Estimate(state, root @ root.T + 0.01 * np.eye(size))
        status = self.filter.init(start.state, start.covariance)
        allowed = tolerance.usual_error(self.options)
        if status or not tolerance.distance(self.filter.estimate, start, start) < allowed:
            raise FaultError(
                f"filterInit gave {status.name} and {self.filter.estimate}, for {start}"
            )

    def run(self):
        self._start()
        for _ in range(_ROUNDS):
            self._predict(self.model.process)
            for sensor in self.model.sensors:
                self._update(sensor)
        for _ in range(_ABUSES):
            self._abuse()

    def _abuse(self):
        """Arguments for which the reference has no answer, but the filter must stay usable."""

        def spoiled(numbers):
            return [self.generator.choice([x, self.generator.choice(_EXTREMES)]) for x in numbers]

        self._start()
        prior, invariant = self.filter.estimate, self.generator.choice(self.model.invariants)
        extras = spoiled(self._extras(invariant))
        if invariant is self.model.process:
            call, status = f"predicting with {extras}", self.filter.predict(invariant, extras)
        else:
            readings = spoiled(self._point(invariant.outputs))
            call = f"updating {invariant.name} with {readings} and {extras}"
            status = self.filter.update(invariant, extras, readings)
        with self._telling(call, prior, status) as found:
            self._check_promises(prior, status, found)
        self.outcome.checked["calls with extreme arguments"] += 1

    @contextmanager
    def _telling(self, call, prior, status):
        found = self.filter.estimate
        try:
            yield found
        except FaultError as fault:
            story = f"{fault}\n{call}\nfrom {prior}\ngave {status.name} and {found}"
            raise FaultError(story) from None

    def _predict(self, process):
        prior, extras = self.filter.estimate, self._extras(process)
        status = self.filter.predict(process, extras)

        def repeat(start, disturb=list):
            is_step = [v.name == "dt" for v in process.extras for _ in range(v.size)]
            moved = np.where(is_step, extras, disturb(extras)).tolist()
            return self.reference.predict(start, process, moved)

        self._judge("predictions", f"predicting with {extras}", prior, status, repeat)

    def _update(self, sensor):
        prior, extras = self.filter.estimate, self._extras(sensor)
        readings = self._readings(sensor, extras)
        status = self.filter.update(sensor, extras, readings)

        def repeat(start, disturb=list):
            posterior = self.reference.update(start, sensor, list(disturb(extras)), readings)
            gate, count = self.options["gate"], sum(measured(sensor, readings))
            if gate and count and posterior.statistic > chdtri(count, 1 - gate):
                unchanged = {"state": start.state, "covariance": start.covariance}
                return replace(posterior, **unchanged, rejected=True)
            return posterior

        call = f"updating {sensor.name} with {readings} and {extras}"
        self._judge("updates", call, prior, status, repeat)

    def _judge(self, kind, call, prior, status, repeat):
        with self._telling(call, prior, status) as found:
            self._check_promises(prior, status, found)
            try:
                with np.errstate(all="raise", under="ignore"):
                    self._compare(prior, status, found, repeat)
                self.outcome.checked[kind] += 1
            except NoAnswerError as reason:
                self.outcome.skipped_calls[str(reason)] += 1
            except (ValueError, ArithmeticError):
                self.outcome.skipped_calls["the model has no value or no derivative there"] += 1
        if abs(found.state).max() > 20 or found.covariance.max() > 20:
            self._start()

    def _check_promises(self, prior, status, found):
        """What holds after any call, whatever the reference says."""
        if not (np.isfinite(found.state).all() and np.isfinite(found.covariance).all()):
            raise FaultError("the estimate is not finite")
        if (found.covariance != found.covariance.T).any():
            raise FaultError("the covariance is not symmetric")
        if not np.allclose(self.filter.variances, found.covariance.diagonal(), 1e-4, 0):
            raise FaultError("filterVariance disagrees with filterCovariance")
        is_same = (found.state == prior.state).all() and (
            found.covariance == prior.covariance
        ).all()
        if status not in (Status.OK, Status.RECOVERED) and not is_same:
            raise FaultError("a call that failed changed the estimate")

    def _compare(self, prior, status, found, repeat):
        expected = repeat(prior)
        wanted = Status.REJECTED if expected.rejected else Status.OK
        error = tolerance.distance(found, expected, prior) if status is wanted else math.inf
        allowed = tolerance.usual_error(self.options)
        if self.options["estimator"] == "particle":
            allowed = tolerance.sampling_error(prior, expected)
        elif not error <= allowed:
            allowed = tolerance.worst_error(
                self.options, self.model.states, prior, expected, repeat, self.generator
            )
        if not error <= allowed:
            raise FaultError(
                f"off by {error:.2g} where {allowed:.2g} is allowed: expected {expected}"
            )


def draw(seed, number):
    """The model with this number, its configuration, and the generator that made them."""
    random = Random(f"{seed}:{number}")
    model = random_model(random)
    return model, random_configuration(random, model), random


def try_model(seed, number, check_stability=False):
    """A share of the models get the checks of `stability` without being asked."""
    model, configuration, random = draw(seed, number)
    outcome, options = Outcome(), configuration.options
    try:
        files = generate(model, options)
        source = files["filter.c"]
        _Run(model, configuration, files, np.random.default_rng([seed, number]), outcome).run()
        if random.random() < _ROUND_TRIP_SHARE or check_stability:
            stability.check_round_trips(model, options, files)
            outcome.checked["models printed and parsed between passes"] += 1
        if random.random() < _HASH_SEED_SHARE or check_stability:
            stability.check_hash_seed(model, options, files, number + 1)
            outcome.checked["models built again under another hash seed"] += 1
    except Exception as fault:
        reason = str(fault) if isinstance(fault, FaultError) else traceback.format_exc()
        settings = f"{options} {configuration.flags}"
        outcome.faults.append(f"--seed {seed} --first {number}: {reason}\n{settings}\n{model.text}")
        return outcome
    if outcome.checked["predictions"] and outcome.checked["updates"]:
        outcome.checked["models"] += 1
        outcome.checked[f"models under {options['estimator']}"] += 1
        outcome.checked.update(f"models with {x}" for x, c in _FEATURES.items() if c in source)
    else:
        outcome.skipped_models[outcome.skipped_calls.most_common(1)[0][0]] += 1
    return outcome
