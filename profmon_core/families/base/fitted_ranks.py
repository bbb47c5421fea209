"""Samples of a fitted model as they rank among its baseline's, whatever the distribution of the noise."""

from collections.abc import Callable
from functools import partial

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.families.base.baseline_record import BaselineRecord
from profmon_core.families.base.model import Model, draw_profiles
from profmon_core.families.base.rank_scores import LEAST_RANKED, Ranking, RankProcess, Tails
from profmon_core.families.base.standard_forms import Ranked, RankForm
from profmon_core.problems import Notice
from profmon_core.profiles import Profiles

_TIE = 0.03  # in σ
_POOL_POINTS, _LEAST_POOL, _LARGEST_POOL = 400_000, 50, 2000
_MOST_POOLS = 64


class _Ranker:
    def __init__(self, model: Model, record: BaselineRecord, features: Callable[[Profiles], Floats]) -> None:
        self._model, self._record, self._features, size = model, record, features, record.features.shape[1]
        self.ranking = Ranking.of(record.surprises(record.features), np.full(size, _TIE), np.ones(size))
        self.tails = Tails.of(self._distances(record.features))
        self._pools: dict[Model, RankProcess] = {}

    def _distances(self, features: Floats) -> Floats:
        """To a power so low that even heavy tails become about exponential."""
        return (1 + (self._record.standardised(features) ** 2).mean(axis=1, keepdims=True)) ** 0.2

    def ranked(self, data: Profiles) -> Ranked:
        own = self._features(data)
        parts = self.ranking.scores(self._record.surprises(own)), self.tails.rarities(self._distances(own))
        return Ranked(*(part[:, None].copy() for part in parts))

    def process(self, truth: Model | None) -> RankProcess:
        if truth is None or truth is self._model:
            return RankProcess.known(self.ranking.weights, 1)
        if (pool := self._pools.get(truth)) is None:
            count = np.clip(_POOL_POINTS // len(truth.usual_sample().x), _LEAST_POOL, _LARGEST_POOL)
            own = self._features(draw_profiles(truth, int(count)))
            scores = self.ranking.scores(self._record.settled(own))
            if len(self._pools) >= _MOST_POOLS:
                self._pools.clear()
            pool = self._pools[truth] = RankProcess(scores[None], self.tails.rarities(self._distances(own)))
        return pool

    def caveats(self, data: Profiles) -> list[Notice]:
        return []


def rank_forms(model: Model, features: Callable[[Profiles], Floats]) -> tuple[RankForm, ...]:
    """One, if the model has a record of enough samples."""
    if model.record is None or len(model.record.features) < LEAST_RANKED:
        return ()
    ranker = _Ranker(model, model.record, features)
    form = RankForm(
        ranker.ranked,
        ranker.process,
        partial(RankProcess.misestimated, ranker.ranking),
        key=[ranker.ranking.weights.tolist(), 1],
        baseline_key=[ranker.tails.samples],
        features=len(ranker.ranking.weights),
        rarities=("distance",),
        rarity_limit=ranker.tails.limit,
        caveats=ranker.caveats,
    )
    return (form,)
