"""How drawn tables are cut into blocks and jobs, so that a run can be extended."""

from itertools import chain, repeat
from math import ceil

from mortflow.config.study import Shard, shards

BLOCK = 500
"""Tables drawn from one random stream. Changing it changes every simulated number."""

# Small jobs first, so that a short run wastes little; then large ones, so that starting a job
# costs less than its work.
_FIRST_JOBS, _LATER_JOBS = (1, 1, 1, 1, 2, 2, 2), 10


class Blocks(Shard):
    """Some blocks of drawn tables, from number `first`, for one shard of the schedules."""

    first: int
    blocks: int


def block_sizes(total: int) -> list[int]:
    """How many tables of each block are among the first `total`."""
    return [min(BLOCK, total - first) for first in range(0, total, BLOCK)]


def block_parts(total: int, schedules: int, per_shard: int) -> dict[str, Blocks]:
    """Jobs that cover `total` tables of each schedule. Raising `total` only adds jobs."""
    parts = {}
    groups, first = shards(schedules, per_shard), 0
    for size in chain(_FIRST_JOBS, repeat(_LATER_JOBS)):
        if first >= ceil(total / BLOCK):
            break
        numbers = f"{first * BLOCK + 1}-{(first + size) * BLOCK}"
        for name, shard in groups.items():
            parts[f"{name}_draws-{numbers}"] = Blocks(**dict(shard), first=first, blocks=size)
        first += size
    return parts
