"""Random streams that depend on their key alone, not on cores, order or other studies."""

import hashlib

import numpy as np


def generator(seed: int, *key: object) -> np.random.Generator:
    """The stream for a key such as (study, "folds", population, sex, cohort)."""
    digest = hashlib.sha256("\x1f".join(str(item) for item in key).encode()).digest()
    words = np.frombuffer(digest, dtype="<u4").tolist()
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=words))
