"""Names for the choices that Stan takes as numbers. stan/include/codes.stan is its twin."""

from enum import IntEnum


class Curve(IntEnum):
    RICKER = 1
    BEVERTON_HOLT = 2
    DERISO = 3
    HOCKEY_STICK = 4
    LOGISTIC_HOCKEY_STICK = 5
    POWER = 6
    DENSITY_INDEPENDENT = 7


class Density(IntEnum):
    """What Stan's parameter `density` is."""

    BETA = 0
    LOG_BETA = 1
    LOGIT_BETA = 2
    SREP = 3
    ABSENT = 4


def curve_code(curve: str) -> int:
    """Stan's number for a curve that is named as in smu.toml."""
    return int(Curve[curve.upper()])
