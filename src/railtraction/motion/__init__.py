"""Run a train over a route."""

from railtraction.driving import StepperState
from railtraction.motion._account import (
    Account as Account,
    account_of as account_of,
    allowed_error as allowed_error,
    carried_to as carried_to,
    drawing_on as drawing_on,
    sampled as sampled,
    standing_after as standing_after,
    standing_before as standing_before,
)
from railtraction.motion._changes import (
    Changes as Changes,
    ChangesLike as ChangesLike,
    Held as Held,
    ends_for as ends_for,
    mirrored as mirrored,
    part_for as part_for,
)
from railtraction.motion._consumption import (
    Consumption,
    at_the_bus as at_the_bus,
    charges_of as charges_of,
    consumption_of as consumption_of,
    power_columns as power_columns,
)
from railtraction.motion._couplers import Instants as Instants, tensions as tensions
from railtraction.motion._energy_curve import energy_curve
from railtraction.motion._failures import failure as failure
from railtraction.motion._formations import (
    auxiliary_energy as auxiliary_energy,
    by_step as by_step,
    hauled as hauled,
    head_when_passing as head_when_passing,
)
from railtraction.motion._mass_models import MASS_MODELS as MASS_MODELS, MassModel as MassModel, lay_train as lay_train
from railtraction.motion._plant import (
    Plant as Plant,
    needs_plant as needs_plant,
    under_wires as under_wires,
    wired_segments as wired_segments,
    wired_spans as wired_spans,
)
from railtraction.motion._pricing import plan_for as plan_for
from railtraction.motion._results import Energy, Phase, StopTime, energy_of as energy_of, kilometres as kilometres
from railtraction.motion._run import (
    Run,
    columns_of as columns_of,
    motion_of as motion_of,
    phase_times as phase_times,
    plant_of as plant_of,
    power_of as power_of,
    require_stock as require_stock,
    sources_account as sources_account,
    title_of as title_of,
    trains_of as trains_of,
)
from railtraction.motion._setup import (
    Setup as Setup,
    calls_of as calls_of,
    chainages_of as chainages_of,
    course_of as course_of,
    measured_plant as measured_plant,
    set_up as set_up,
    with_plant as with_plant,
)
from railtraction.motion._simulate import (
    journey_of as journey_of,
    on_its_stores as on_its_stores,
    planned as planned,
    simulate,
)
from railtraction.motion._stepper import Outlook, Stepper
from railtraction.motion._trajectory import (
    ACCELERATE as ACCELERATE,
    CRUISE as CRUISE,
    INSTANT as INSTANT,
    columns_at as columns_at,
    dataset_of as dataset_of,
    times_at as times_at,
)
from railtraction.plot import plot_energy_curve

__all__ = [
    "Consumption",
    "Energy",
    "Outlook",
    "Phase",
    "Run",
    "Stepper",
    "StepperState",
    "StopTime",
    "energy_curve",
    "plot_energy_curve",
    "simulate",
]
__dir__ = __all__.copy  # The other names here are for the library's own packages.
