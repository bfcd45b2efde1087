"""A sample of what `make differential` runs."""

from dataclasses import replace

import pytest
from differential import trial
from differential.trial import Outcome, try_model
from support import thorough

SEED = 0
BATCH = 6


@pytest.mark.parametrize(
    "first", [0, *(pytest.param(batch * BATCH, marks=thorough) for batch in (1, 2, 3))]
)
def test_random_models_agree_with_the_reference(first):
    total = sum((try_model(SEED, number) for number in range(first, first + BATCH)), Outcome())
    assert not total.faults, "\n".join(total.faults)
    assert total.checked["models"] >= BATCH - 1
    assert total.skipped_calls.total() < total.checked["updates"] / 3


@thorough
def test_the_c_depends_on_nothing_but_the_text_of_the_ir():
    outcome = try_model(SEED, 79, check_stability=True)
    assert not outcome.faults, outcome.faults[0]
    assert outcome.checked["models printed and parsed between passes"] == 1
    assert outcome.checked["models built again under another hash seed"] == 1


def test_a_filter_that_is_slightly_wrong_is_caught(monkeypatch):
    class Overconfident(trial.CompiledFilter):
        scale = 1

        def predict(self, process, extras):
            self.scale *= 0.999
            return super().predict(process, extras)

        @property
        def estimate(self):
            exact = super().estimate
            return replace(exact, covariance=exact.covariance * self.scale)

        @property
        def variances(self):
            return super().variances * self.scale

    monkeypatch.setattr(trial, "CompiledFilter", Overconfident)
    (fault,) = try_model(SEED, 1).faults
    assert "off by" in fault
