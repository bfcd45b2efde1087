"""A random choice of nkf's options and of the C compiler's."""

from dataclasses import dataclass

from differential.reference import Extended, Unscented

PARTICLES = 20_000


@dataclass(frozen=True)
class Configuration:
    options: dict
    """Those of `nkf.compile`."""
    flags: list
    reference: Extended


def random_configuration(random, model):
    def rarely(*choices):
        return random.choice(choices[:1] * 3 + choices[1:])

    estimator = rarely("kalman", "joseph", "ud", "information", "unscented", "unscented")
    if model.is_linear and len(model.states) <= 4 and random.random() < 0.25:
        estimator = "particle"
    options = {
        "estimator": estimator,
        "diff": random.choice(["auto", "auto", "forward", "reverse", "reverse", "finite"]),
        "precision": random.choice(["f64", "f64", "f32"]),
        "optimize": rarely("auto", "speed", "size", "size"),
        "integrator": random.choice(["euler", "midpoint", "rk4"]),
        "math": rarely("inline", "libm"),
        "wrap": random.random() < 0.9,
        "dense": estimator in ("kalman", "joseph", "unscented") and random.random() < 0.2,
        "gate": 0.99 if estimator != "particle" and random.random() < 0.15 else None,
    }
    common = model.states, options["integrator"], options["wrap"]
    reference = Extended(*common)
    if estimator == "unscented":
        alpha, beta = rarely((1, 0), (0.5, 2), (0.8, 0))
        options["options"] = (f"alpha={alpha}", f"beta={beta}")
        reference = Unscented(*common, alpha, beta)
    elif estimator == "particle":
        options["options"] = (f"count={PARTICLES}",)
    # The last two take the paths that the runtime has for other processors.
    flags = [
        "-O2" if random.random() < 0.05 else "-O0",
        *rarely([], ["-DNKF_SOFT_FLOAT=1"], ["-DNKF_HAS_FMA=1"]),
    ]
    return Configuration(options, flags, reference)
