"""Which columns of samSim's CUPars and SimPars we follow, and which values of the others we can honour."""

from coho_toolkit.inputs.tables import numbers
from coho_toolkit.inputs.tables.roles import Roles
from coho_toolkit.inputs.tables.table import Table
from coho_toolkit.inputs.wording import whole_list
from coho_toolkit.messages import say
from coho_toolkit.text import fold, listed

AGES = (2, 3, 4, 5, 6)
SURVIVAL = {"log_mean": "mu_logCovar1", "log_sd": "sig_logCovar1", "log_min": "min_logCovar", "log_max": "max_logCovar"}

_OFF = ("false", "f", "0", "faux")


class Columns:
    """`followed` are read. `fixed` must hold one of the given values, or nothing. `inert` cannot move the result."""

    def __init__(self, followed: str, fixed: dict[str, tuple[str, ...]], inert: str) -> None:
        self.fixed, self.inert = fixed, inert.split()
        self.roles = Roles((*followed.split(), *fixed, *self.inert), spellings={})

    def refuse_the_rest(self, table: Table) -> None:
        known = set(table.columns.values())
        for column, heading in enumerate(table.grid.headings):
            if heading not in ("", "X") and column not in known:
                table.problems.add(
                    f'{table.place}, column "{heading}": this setting is not implemented. Remove it, or use samSim.'
                )
        for heading in filter(table.__contains__, self.fixed):
            allowed = self.fixed[heading]
            for index, cell in enumerate(table.cells(heading)):
                value = numbers.parse(cell.replace(",", "."), ".")
                if (fold(cell) if value is None else f"{value:g}") not in {*map(fold, allowed), *numbers.MISSING_WORDS}:
                    table.fault(
                        index,
                        heading,
                        f'"{cell}" is not implemented. Use {listed(allowed[:2]) or "NA"}, or use samSim.',
                    )
        if inert := [heading for heading in self.inert if heading in table]:
            table.notices.append(
                say(
                    "samsim.inert",
                    "{place}: these have no effect at a fixed exploitation rate: {columns}.",
                    place=table.place,
                    columns=whole_list(inert),
                )
            )


CU_PARS = Columns(
    followed="stk stkName manUnit aveGenTime ageMaxRec alpha beta0 sigma gamma coef1 tauCycAge cvER Sinit "
    + " ".join([*SURVIVAL.values(), *(f"meanRec{age}" for age in AGES)]),
    fixed={"model": ("ricker", "rickerSurv"), "domCycle": (), "canERScalar": ("1",)},
    inert="minER usERScalar ageFirstRec covarInit larkAlpha larkBeta0 larkBeta1 larkBeta2 larkBeta3 larkSigma "
    "medianRec lowQRec highQRec meanDBE sdDBE medMA meanForecast sdForecast",
)
SIM_PARS = Columns(
    followed="scenario nameOM simYears canER cvERSMU annualcvERCU rho arSigTransform biasCor correlCU corrMat "
    "sampCU_gamma sigCU_gamma extinctThresh adjustSig adjustAge agePpnConst rCap",
    fixed={
        "harvContRule": ("fixedER",),
        "benchmark": ("stockRecruit", "habitat"),
        "prodRegime": ("med",),
        "propMixHigh": ("1",),
        "adjustForecast": ("1",),
        "singleHCR": _OFF,
        "moveTAC": _OFF,
        "startYear": (),
        "endYear": (),
        **dict.fromkeys(("usER", "tauCatch", "obsSig", "mixOUSig", "singOUSig"), ("0",)),
        **dict.fromkeys(("obsMixCatchSig", "obsSingCatchSig", "obsAgeErr"), ("0",)),
    },
    inert="nameMP keyVar plotOrder species mu_logCovar1 sig_logCovar1 lowCatchThresh highCatchThresh",
)
