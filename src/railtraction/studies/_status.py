"""What became of each case, in the same words for a sweep and for a study."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from railtraction.errors import InfeasibleError, RailTractionError, StallError

OK, STALLED, INFEASIBLE, FAILED = "ok", "stalled", "infeasible", "failed"


def status_of(error: RailTractionError) -> str:
    return STALLED if isinstance(error, StallError) else INFEASIBLE if isinstance(error, InfeasibleError) else FAILED


def status_variables(dims: tuple[str, ...], statuses: NDArray[Any], reasons: NDArray[Any]) -> dict[str, Any]:
    return {
        "status": (dims, np.asarray(statuses, dtype="U10"), {"long_name": "ok, stalled, infeasible or failed"}),
        "reason": (dims, np.asarray(reasons, dtype=object), {"long_name": "why the case has no result"}),
    }
