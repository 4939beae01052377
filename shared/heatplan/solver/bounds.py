"""Bounds on the makespan that need no LP. All are in ticks and in exact arithmetic."""

from heatplan.solver.instance import Instance
from heatplan.solver.kernels.shop import WEIGHT


def simple_bound(instance: Instance) -> int:
    weights, capacities = (
        instance.shop.kinds[:, WEIGHT].tolist(),
        instance.shop.room[instance.class_of, WEIGHT].tolist(),
    )
    tonnes = [weight * pieces for weight, pieces in zip(weights, instance.shop.quantity.tolist(), strict=True)]
    area = sum(weight * duration for weight, duration in zip(tonnes, instance.durations, strict=True))

    # The pieces that last at least some time need a whole number of loads that do, even in the largest furnace.
    largest, above, hours = max(capacities), sum(tonnes), 0
    for weight, duration, shorter in zip(tonnes, instance.durations, [0, *instance.durations], strict=False):
        hours += (duration - shorter) * _divide_up(above, largest)
        above -= weight

    return max(_divide_up(area, sum(capacities)), _divide_up(hours, len(capacities)), max(instance.durations))


def _divide_up(dividend: int, divisor: int) -> int:
    return -(-dividend // divisor)
