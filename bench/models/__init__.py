"""The benchmark's models. Each module restates the Newton file of the same name."""

from bench.models.gnss_ins import GNSS_INS
from bench.models.pendulum import PENDULUM
from bench.models.quadrotor import QUADROTOR
from bench.models.radar import RADAR

MODELS = {model.name: model for model in (PENDULUM, RADAR, QUADROTOR, GNSS_INS)}
