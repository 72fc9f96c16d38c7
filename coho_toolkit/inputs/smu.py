"""The Smu: settings and data that have passed every check."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace

from coho_toolkit.arrays import FloatArray
from coho_toolkit.inputs.series import AgeSamples, Broods, Series, Unit
from coho_toolkit.inputs.settings.outlook import Outlook
from coho_toolkit.inputs.settings.parsing import Document
from coho_toolkit.inputs.settings.smu import Settings
from coho_toolkit.inputs.sites import Site
from coho_toolkit.inputs.smolts import Smolts
from coho_toolkit.inputs.understood import Understood
from coho_toolkit.messages import Message
from coho_toolkit.text import fold


@dataclass(frozen=True)
class Source:
    """Settings, and where they and the data came from."""

    settings: Settings
    _: KW_ONLY
    source: str = "smu.toml"
    document: Document = field(default_factory=dict)  # smu.toml as written, with overrides applied
    files: Mapping[str, bytes] = field(default_factory=dict, repr=False)
    notices: Sequence[Message] = ()  # every guess made in reading them
    understood: Sequence[Understood] = ()  # each table of counts


@dataclass(frozen=True)
class Smu(Source):
    """A stock management unit, as `load_smu` returns it."""

    spawners: Series  # by unit
    subpopulations: Series | None
    broods: Mapping[str, Broods]  # by unit name
    sites: Sequence[Site] = ()
    draws: Mapping[str, Mapping[str, FloatArray]] = field(default_factory=dict)  # name -> parameter -> (draw, unit)
    harvest_start: Series | None = None
    smolts: Smolts | None = None
    scenarios: Mapping[str, Settings] = field(default_factory=dict)
    ages: Mapping[str, AgeSamples] = field(default_factory=dict)  # by unit name; only the spawners' years count
    outlooks: Mapping[str, Outlook] = field(default_factory=dict)  # by scenario, with single rules and tables read
    outlook_draws: Mapping[str, Mapping[str, FloatArray]] = field(default_factory=dict)  # like `draws`

    @property
    def cus(self) -> list[str]:
        return list(dict.fromkeys(unit.cu for unit in self.spawners.units))

    def units_named(self, names: Sequence[str] | None) -> list[Unit]:
        """The units with these names or in these CUs; all of them for None."""
        wanted = {fold(name) for name in names or ()}
        return [unit for unit in self.spawners.units if names is None or {fold(unit.name), fold(unit.cu)} & wanted]

    def as_of(self, year: int, without: Sequence[str] = ()) -> "Smu":
        """The data that an assessment in `year` would have had, less some CUs."""
        rows, cus = self.spawners.years <= year, [cu for cu in self.cus if cu not in without]
        spawners = self.spawners.select(rows, cus)
        return replace(
            self,
            spawners=spawners,
            subpopulations=self.subpopulations and self.subpopulations.select(rows, cus),
            broods={name: each.returned_by(year) for name, each in self.broods.items() if name in spawners.names},
        )
