"""Learns the devices' weights in noma/Uplink-v0 by the cross-entropy method, and saves the policy.

Usage: train_weights.py [POLICY.npy]. deploy_weights.py sends that policy's actions to a live cell.
"""

import sys
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import gymnasium
import numpy as np
from numpy.typing import NDArray
from scipy import special, stats

Array = NDArray[Any]


def weights_of(parameters: Array, observation: Array) -> Array:
    """The same three parameters serve every device, so the policy fits any number of them."""
    snr_db, waiting, delivered, _ = observation.T
    features = np.stack([(snr_db - 22) / 10, np.log1p(waiting) - 2, np.log1p(delivered) - 1])
    return np.asarray(special.expit(parameters @ features))


def mean_rewards(
    env: gymnasium.Env[Array, Array], act: Callable[[Array], Array], seeds: Iterable[int]
) -> Array:
    """The reward of a step, averaged over one episode for each seed."""
    means = []
    for seed in seeds:
        observation, _ = env.reset(seed=seed)
        rewards, is_over = [], False
        while not is_over:
            observation, reward, _, is_over, _ = env.step(act(observation))
            rewards.append(float(reward))
        means.append(np.mean(rewards))
    return np.array(means)


def train(env: gymnasium.Env[Array, Array], generations: int = 6, population: int = 12) -> Array:
    random = np.random.default_rng(1)
    mean, deviation = np.zeros(3), np.full(3, 3.0)
    for generation in range(generations):
        trials = random.normal(mean, deviation, (population, 3))
        scores = [
            mean_rewards(env, partial(weights_of, trial), [generation])[0] for trial in trials
        ]
        best = trials[np.argsort(scores)[-population // 4 :]]
        mean, deviation = best.mean(axis=0), best.std(axis=0) + 0.5
    return mean


if __name__ == "__main__":
    env = gymnasium.make("noma_lab:noma/Uplink-v0", frames=20)
    env.action_space.seed(1)
    parameters = train(env)
    np.save(sys.argv[1] if len(sys.argv) > 1 else "policy.npy", parameters)

    unseen = range(100, 110)
    at_random = mean_rewards(env, lambda _: env.action_space.sample(), unseen)
    equal = mean_rewards(env, lambda observation: np.ones(len(observation)), unseen)
    learned = mean_rewards(env, partial(weights_of, parameters), unseen)
    print(f"random {at_random.mean():.2f}, equal {equal.mean():.2f}, learned {learned.mean():.2f}")
    low, high = stats.ttest_rel(learned, at_random).confidence_interval()
    print(f"learned - random: {low:.2f} to {high:.2f} packets a device and frame (95%, paired)")
