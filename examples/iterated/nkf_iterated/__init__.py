"""What this package offers to `nkf-opt` and `xdsl-opt`. Each factory imports on first use."""

from importlib import import_module

from xdsl.universe import Universe

UNIVERSE = Universe(
    all_dialects={"iterated": lambda: import_module("nkf_iterated.dialect").DIALECT},
    all_passes={
        "physics-to-iterated": lambda: import_module("nkf_iterated.estimator").Iterated,
        "iterated-to-matrix": lambda: import_module("nkf_iterated.lowering").IteratedToMatrix,
    },
)
