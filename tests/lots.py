"""Simulated files for tests of the work that is done on a file."""

import numpy as np
import pandas as pd


def lots(count=40, *, seed=0):
    """Two lots a day. With one seed, a longer table begins as a shorter one does."""
    lot, x = np.repeat(np.arange(count), 4), np.tile([2, 4, 6, 8], count)
    days = (pd.Timestamp("2026-03-01") + pd.to_timedelta(lot // 2, "D")).strftime("%Y-%m-%d")
    force = np.random.default_rng(seed).normal(3 + 2 * x, 0.5).round(3)
    return pd.DataFrame({"lot": lot + 1, "date": days, "travel": x, "force": force})


def machines(**counts):
    own = [lots(count, seed=seed).assign(machine=name) for seed, (name, count) in enumerate(counts.items())]
    return pd.concat(own)


def as_csv(table):
    return table.to_csv(index=False).encode()


def varying_levels(count=50):
    """In-control lines, each at a level of its own, which one straight line does not describe."""
    table = lots(count).drop(columns="date")
    table["force"] += np.repeat(np.random.default_rng(1).normal(0, 2, count), 4)
    return table.round(3)
