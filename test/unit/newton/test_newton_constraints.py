"""Relations, cases and calls, and how invariants become a system."""

import pytest
from unit.newton.front import (
    RULER,
    STILL,
    System,
    errors,
    imported,
    marked,
    only_error,
    ops_of,
    right_sides,
)

from nkf.dialects import physics
from nkf.selection import Selection

pytestmark = pytest.mark.filterwarnings("ignore::nkf.NkfWarning")


def invariant(body):
    return f"i : invariant(x: distance, y: distance, t: time, v: speed) = {{ {body} }}"


@pytest.mark.parametrize("relation", physics.RELATIONS)
def test_every_relation(relation):
    (op,) = ops_of(imported(invariant(f"x {relation} 2 * y")), physics.RelationOp)
    assert op.relation.data == relation


@pytest.mark.parametrize(
    "body",
    [
        "x o< t",
        "2 o< t",
        "x <-> {t, v}",
        "x ~ {t, v}",
        "x > 0",
        "0 < x",
        "x ~ v dot t",
        "x ~ v cross t",
        "x ~ v >< t",
        "derivative x t ~ v",
        "derivative (x + y) (t) ~ v",
        "derivative sin(x / y) t ~ 1 / t",
        "derivative derivative x t ~ v / t",
        "derivative derivative x t t ~ v / t",
        "x ~ integral v t",
        "x ~ integral y sin(x / y)",
    ],
)
def test_dimensionally_sound(body):
    assert len(ops_of(imported(invariant(body)), physics.RelationOp)) == 1


@pytest.mark.parametrize(
    ("body", "place"),
    [
        *((f"x {r} t", f"x {r} t") for r in ("~", *physics.COMPARISONS)),
        ("x ~ x + t", "t"),
        ("x ~ t - x", "t"),
        ("x ~ y * sin(t)", "t"),
        ("x ~ y * 2**t", "t"),
        ("x / y ~ x**(x / y)", "x"),
        ("x ~ max(x, t)", "t"),
        ("x / y ~ arctan2(x, t)", "t"),
        ("x ~ integral x t", "x ~ integral x t"),
        ("piecewise { case x < t -> { } }", "x < t"),
        ("piecewise { otherwise -> { x ~ t } }", "x ~ t"),
        ("x ~ y + Gaussian(0, 1 s**2)", "Gaussian(0, 1 s**2)"),
    ],
)
def test_the_whole_dimension_check(body, place):
    fault = only_error(invariant(body))
    assert "dimension" in fault.message or "exponent" in fault.message
    assert marked(fault) == place
    with pytest.warns(UserWarning, match="dimension|exponent"):
        imported(invariant(body), dimensions_are_errors=False)


def test_calls_pass_expressions_and_declarations():
    callee = "scale : invariant(a: distance, b: distance) = { a ~ 2 * b }\n"
    caller = invariant("scale(x, y + v * t), scale(y: distance, x: distance)")
    assert right_sides(caller + callee, x=1, y=2, v=3, t=4) == [28, 2, 0]


def test_a_call_defines_the_caller_s_states():
    source = """drift : invariant(p: distance, rate: speed, h: time) = { p ~ p + rate * h }
    process : invariant(x: distance, y: distance, v: speed, dt: time) =
    { drift(y, -v, dt), drift(x, v, dt) }"""
    system = System(source + RULER)
    assert [state.variable.data for state in system.op.states] == ["y", "x"]
    assert system.step(x=1, y=10, v=2, dt=3) == [4, 7]


def test_right_sides_read_the_old_state():
    source = "process : invariant(x: distance, y: distance) = { x ~ y, y == x }"
    assert System(source + RULER).step(x=1, y=2) == [2, 1]


def test_the_first_true_case_counts_and_a_state_left_out_stays():
    source = """process : invariant(x: distance, u: 1) = { piecewise {
        case u > 2 -> { piecewise { case u == 4 -> { x ~ 4 m }, otherwise -> { x ~ -x } } },
        case u > 1 -> { x ~ 2 * x },
    } }"""
    system = System(source + RULER)
    assert [system.step(x=5, u=u) for u in (4, 3, 2, 1)] == [[4], [-5], [10], [5]]


@pytest.mark.parametrize(
    ("formula", "linear", "result"),
    [("x - v * dt + u * dt + 1 m + x / 2", True, 10), ("x * v / u", False, 1)],
)
def test_linear_models_are_exact(formula, linear, result):
    parameters = "x: distance, v: speed, u: speed, dt: time"
    system = System(f"process : invariant({parameters}) = {{ x ~ {formula}, v ~ v }}" + RULER)
    assert bool(system.op.process.linear.value.data) is linear
    assert system.step(x=2, v=3, u=6, dt=2)[0] == result


def test_continuous_and_discrete_constraints_mix():
    source = """process : invariant(x: distance, v: speed, n: 1, h: time) =
    { derivative x h ~ v, derivative v h ~ 2 mjf, n ~ n + 1 }"""
    assert System(source + RULER).step(x=1, v=1, n=5, h=3) == pytest.approx([13, 7, 6])


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("x ~ x, x < 2 m", "cannot use the relation '<'"),
        ("x ~ integral x dt / dt", "cannot evaluate an integral"),
        ("x ~ {x, dt}", "a filter needs a formula"),
        ("2 * x ~ x", "the left side must be a parameter"),
    ],
)
def test_nothing_is_dropped_in_silence(body, message):
    source = f"process : invariant(x: distance, dt: time) = {{ {body} }}" + RULER
    imported(source)
    assert message in only_error(source, System).message


def test_recursion_is_named():
    source = """a : invariant(x: m) = { b(x) }
    b : invariant(x: m) = { piecewise { case x > 0 -> { a(x) } } }
    c : invariant(x: m) = { c(x) }"""
    assert [fault.message.split(": ")[1] for fault in errors(source)] == [
        "a -> b -> a",
        "b -> a -> b",
        "c -> c",
    ]


def test_invariants_are_chosen_by_their_endings():
    names = ["b_measure", "car_process", "measure", "countermeasure"]
    assert Selection().complete(names, None) == Selection("car_process", ("b_measure", "measure"))


@pytest.mark.parametrize(
    ("source", "options", "message", "help"),
    [
        ("", {}, "has no invariants", ""),
        (RULER, {}, "no invariant is named 'process'", "the invariants are 'measure'"),
        (STILL, {}, "no invariant is named 'measure'", "the invariants are 'process'"),
        (STILL + "a_" + STILL, {}, "any of 'process', 'a_process'", "--process"),
        (STILL + RULER, {"process": "proces"}, "no invariant 'proces'", "did you mean 'process'?"),
        (STILL, {"measurements": ("process",)}, "cannot be both", ""),
    ],
)
def test_unclear_choices(source, options, message, help):
    fault = only_error(source, lambda text: System(text, **options))
    assert message in fault.message
    assert help in (fault.help or "")
