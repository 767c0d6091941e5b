"""Groups the assets by deterioration model, solves each group, and gives the results by asset."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from gridkeeper.arrays import Bools, Floats, Ints
from gridkeeper.methods.inspection.chain import DeteriorationChain
from gridkeeper.methods.inspection.policy import FiniteHorizon, InfiniteHorizon, MaintenanceModel
from gridkeeper.methods.inspection.search import Fleet, best_intervals
from gridkeeper.model.units import DAYS_A_YEAR
from gridkeeper.studies.inspect.deterioration import Model
from gridkeeper.studies.inspect.settings import InspectionSettings

COST_PARTS = ("inspection_cost", "maintenance_cost", "repair_cost", "interruption_cost")


@dataclass(frozen=True)
class AssetKind:
    """The assets that share one deterioration model."""

    name: str
    model: Model
    rows: Ints
    """The assets' rows in the register."""
    fleet: Fleet


class Planner:
    def __init__(self, assets: pl.DataFrame, settings: InspectionSettings) -> None:
        self.assets, self.settings = assets, settings
        self.feeders = assets["feeder"].unique(maintain_order=True)
        self.feeder = (
            assets["feeder"].cast(pl.Enum(self.feeders)).to_physical().to_numpy().astype(int)
        )
        self.group = np.arange(assets.height) if settings.per_component else self.feeder
        by_model = assets.with_row_index("index").partition_by(
            "model", "rate_factor", maintain_order=True
        )
        self.kinds = [self._kind(these) for these in by_model]

    @property
    def years(self) -> float:
        """The annuity factor: the present value of a cost of 1 a year."""
        force = np.log1p(self.settings.discount)
        span = self.settings.horizon_days / DAYS_A_YEAR
        if self.settings.criterion == "long-run":
            return float(1 / force)
        return float(-np.expm1(-force * span) / force) if force else span

    def best_intervals(self) -> Ints:
        """Each asset's best interval between inspections, in days."""
        horizon, limit = self.settings.horizon_days, self.settings.max_interval_days
        never = not limit or (limit >= horizon and self.settings.criterion == "horizon")
        fleets = [kind.fleet for kind in self.kinds]
        return best_intervals(fleets, min(limit or horizon, horizon), never)[self.group]

    def costs(self, interval: Ints | int) -> Floats:
        """Present values: a row for each of COST_PARTS, and a column for each asset."""
        return self.priced(self.outcomes(interval))

    def outcomes(self, interval: Ints | int) -> Floats:
        """By asset, and discounted: the costs of inspection and maintenance, and the failures."""
        intervals = np.broadcast_to(interval, self.assets.height)
        outcomes = np.empty((3, len(intervals)))
        unforeseen = self.assets["other_failures"].fill_null(0).to_numpy()
        for kind in self.kinds:
            found = kind.fleet.costs(np.arange(len(kind.rows)), intervals[kind.rows])
            failures = found.failures + self.years * unforeseen[kind.rows]
            outcomes[:, kind.rows] = found.inspection, found.maintenance, failures
        return outcomes

    def priced(self, outcomes: Floats) -> Floats:
        """A row for each of COST_PARTS."""
        inspection, maintenance, failures = outcomes
        repair = np.empty(len(failures))
        for kind in self.kinds:
            repair[kind.rows] = kind.model.repair_cost * failures[kind.rows]
        interruption = self.assets["interruption_cost"].to_numpy() * failures
        return np.array([inspection, maintenance, repair, interruption])

    def to_maintain_now(self, interval: Ints) -> Bools:
        now = np.zeros(len(interval), bool)
        for kind in self.kinds:
            fleet, criterion = kind.fleet, kind.fleet.criterion
            outlook = criterion.cost_to_go(interval[kind.rows], fleet.failure_cost)
            pays = criterion.pays(outlook, fleet.failure_cost)
            now[kind.rows] = fleet.known & (pays & (fleet.start.T > 0)).any(axis=0)
        return now

    def _kind(self, assets: pl.DataFrame) -> AssetKind:
        name, rows = assets["model"][0], assets["index"].to_numpy()
        settings, speed = self.settings, assets["rate_factor"][0]
        model = settings.models[name].faster(speed or 1)
        upkeep = maintenance_model_of(model, float(np.median(assets["repair_h"].to_numpy())))
        criterion = InfiniteHorizon if settings.criterion == "long-run" else FiniteHorizon
        known = assets["state"].is_not_null().to_numpy()
        ages, which = np.unique(assets["age_years"].fill_null(0).round(2), return_inverse=True)
        start = np.where(
            known[:, None],
            np.eye(upkeep.chain.states)[assets["state"].fill_null(0).to_numpy()],
            upkeep.chain.at_ages(ages)[which],
        )
        if speed:  # it fails at the network's rate now, and not only once it has aged
            start[~known & assets["age_years"].is_null().to_numpy()] = upkeep.chain.in_the_long_run
        fleet = Fleet(
            criterion(upkeep, settings.horizon_days, settings.discount),
            int(self.group.max()) + 1,
            self.group[rows],
            assets["size"].to_numpy(),
            model.repair_cost + assets["interruption_cost"].to_numpy(),
            start,
            known,
        )
        return AssetKind(name, model, rows, fleet)


def maintenance_model_of(model: Model, repair_h: float) -> MaintenanceModel:
    working = len(model.states)

    def when_deteriorated(values: tuple[float, ...]) -> Floats:
        return np.pad(np.resize(values, working - 1).astype(float), 1)

    chain = DeteriorationChain(
        np.array(model.rates_per_year),
        np.resize(model.sudden_per_year, working),
        when_deteriorated(model.recovery_per_year)[:-1],
        repair_h,
        model.states.index(model.repaired_to),
    )
    return MaintenanceModel(
        chain,
        model.inspection_cost,
        when_deteriorated(model.maintenance_costs),
        when_deteriorated(model.detection),
        model.maintenance_success,
    )
