"""The improved cross-entropy method (Pinneri et al., "Sample-efficient Cross-Entropy Method for
Real-time Planning", 2020), over one whole sequence of controls.

It has that paper's coloured noise, kept elites, momentum and clipping. Unlike the planner, it is
told to keep the finger near the box. It spends no steps on a rollout that has arrived, failed or
fallen behind the best, and it starts again when its spread has collapsed.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

KEPT_SHARE, MOMENTUM = 0.3, 0.1  # of the elites, and of the last distribution
COLLAPSED = 0.03  # of half a control's range
MISS_SECONDS = 10  # that a metre from the goal is worth


@dataclass(frozen=True)
class Settings:
    """The best of 16 that were tried on the example's scene, with seeds from 101."""

    horizon: int = 45  # steps
    slack: int = 2  # steps for which a rollout goes on past the best arrival so far
    population: int = 60
    elites: int = 6
    colour: float = 4  # the noise's power falls as the frequency to this power
    spread: float = 1.4  # at first, in halves of a control's range
    nearness: float = 0.6  # the weight of the finger's distance from the box, beside the goal's


class Icem:
    def __init__(self, problem: dict[str, Any], settings: Settings, seed: int) -> None:
        self.system, self.start, self.settings = problem["system"], problem["start"], settings
        self.low, self.high = (np.array(problem["goal"][side][:2]) for side in ("min", "max"))
        self.finger = [self.system.state_names.index(name) for name in ("finger_x", "finger_y")]
        self.reach = np.array([control["max"] for control in self.system.controls])
        self.random = np.random.default_rng(seed)
        self.steps, self.best = 0, math.inf

    def solve(self, steps: int) -> float:
        """The least duration that it finds, or infinity."""
        while self.steps < steps:
            self._descend(steps)
        return self.best

    def _descend(self, steps: int) -> None:
        kept = round(KEPT_SHARE * self.settings.elites)
        mean = np.zeros((self.settings.horizon, len(self.reach)))
        spread = np.full_like(mean, self.settings.spread)
        elites, elite_scores = np.empty((0, *mean.shape)), np.empty(0)
        while self.steps < steps and spread.mean() > COLLAPSED:
            drawn = np.clip(mean + spread * self._noise(), -1, 1)
            scores = np.append(self._score(drawn, steps), elite_scores[:kept])
            order = np.argsort(scores)[: self.settings.elites]
            elites = np.concatenate([drawn, elites[:kept]])[order]
            elite_scores = scores[order]
            mean = MOMENTUM * mean + (1 - MOMENTUM) * elites.mean(axis=0)
            spread = MOMENTUM * spread + (1 - MOMENTUM) * elites.std(axis=0)

    def _noise(self) -> Array:
        frequencies = np.maximum(np.fft.rfftfreq(self.settings.horizon), 1 / self.settings.horizon)
        parts = self.random.normal(
            size=(2, self.settings.population, len(self.reach), len(frequencies))
        )
        spectrum = (parts[0] + 1j * parts[1]) * frequencies ** (-self.settings.colour / 2)
        noise = np.fft.irfft(spectrum, self.settings.horizon)
        return np.asarray((noise / noise.std()).transpose(0, 2, 1))

    def _score(self, sequences: Array, steps: int) -> Array:
        """The time of arrival; or else the horizon, plus how far its best moment is from one."""
        states = np.tile(self.start, (len(sequences), 1))
        scores = np.full(len(sequences), math.inf)
        going = np.arange(len(sequences))
        worthwhile = self.best / self.system.step + self.settings.slack
        for index in range(round(min(self.settings.horizon, worthwhile))):
            if not len(going) or self.steps >= steps:
                break
            self.steps += len(going)
            states[going] = self.system.advance(states[going], self.reach * sequences[going, index])
            going = going[self.system.valid(states[going])]
            box, finger = states[going, :2], states[going][:, self.finger]
            miss = np.linalg.norm(box - np.clip(box, self.low, self.high), axis=1)
            away = miss + self.settings.nearness * np.linalg.norm(finger - box, axis=1)
            late = self.settings.horizon * self.system.step + MISS_SECONDS * away
            scores[going] = np.where(miss > 0, np.minimum(scores[going], late), 0)
            if (miss == 0).any():
                time = (index + 1) * self.system.step
                scores[going[miss == 0]], self.best = time, min(self.best, time)
            going = going[miss > 0]
        return scores
