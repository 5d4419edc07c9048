"""Our HDBSCAN against scikit-learn's, on the transitions of real runs."""

import numpy as np
import pytest
from harness import body_of
from samples import box, seeded, unicycle
from sklearn.cluster import HDBSCAN
from sklearn.metrics import adjusted_rand_score

pytestmark = pytest.mark.statistical

PROBLEMS = ["scenario-a", "scenario-e", "unicycle"]


def clustering(api, name, seed, **planner):
    # Starting at pi puts many headings on either side of the seam.
    problem = (
        unicycle(box([2, 0.5], [0.2, 1]), start=[0.5, 1, 3.14])
        if name == "unicycle"
        else api.example(name)
    )
    planner |= {"algorithm": "mab-rrt-paper", "max_transitions": 1000}
    job = api.plan(seeded(problem, 2500, planner=planner, seed=seed))
    clusters = body_of(api.get(f"/v1/jobs/{job['id']}/clusters"), 200)
    assert clusters["transition_count"] > 500
    assert clusters["cluster_count"] >= 2
    return clusters


def state_distances(states):
    gaps = np.abs(np.array(states)[:, None] - np.array(states)[None])
    distances = np.hypot(gaps[..., 0], gaps[..., 1])
    if gaps.shape[-1] == 3:
        distances += 0.5 * np.minimum(gaps[..., 2], 2 * np.pi - gaps[..., 2])
    return distances


def transition_distances(clusters):
    rewards = np.array(clusters["rewards"])
    return (
        state_distances(clusters["parents"])
        + state_distances(clusters["children"])
        + clusters["reward_weight"] * np.abs(rewards[:, None] - rewards[None])
    )


def reference_labels(clusters, distances):
    return HDBSCAN(
        min_cluster_size=clusters["min_cluster_size"],
        min_samples=clusters["min_samples"],
        metric="precomputed",
        copy=True,
    ).fit_predict(distances)


def renumbered(labels):
    """Clusters in order of first appearance, so that equal partitions are equal lists."""
    numbers = {-1: -1}
    return [numbers.setdefault(label, len(numbers) - 1) for label in labels]


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize(("size", "samples"), [(2, 2), (3, 1), (5, 2), (12, 2)])
def test_labels_are_the_same(api, name, size, samples):
    clusters = clustering(api, name, seed=size, min_cluster_size=size, min_samples=samples)
    expected = reference_labels(clusters, transition_distances(clusters))
    assert renumbered(clusters["labels"]) == renumbered(expected)


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize("size", [3, 4, 5])
def test_labels_differ_no_more_than_ties_allow(api, name, size):
    """With more than two samples, many links are exactly as long as one core distance. Which comes
    first is arbitrary, and scikit-learn's own labels change with the order of the rows. Ours must
    be about as near to one of its answers as those are to each other."""
    clusters = clustering(api, name, seed=size, min_cluster_size=size)
    assert clusters["min_samples"] == size
    distances = transition_distances(clusters)
    answers = []
    for seed in range(5):
        order = np.random.default_rng(seed).permutation(len(distances))
        labels = reference_labels(clusters, distances[np.ix_(order, order)])
        answers.append(labels[np.argsort(order)])

    ours = max(adjusted_rand_score(clusters["labels"], answer) for answer in answers)
    theirs = min(adjusted_rand_score(answers[0], answer) for answer in answers)
    assert ours > theirs - 0.05
    assert ours > 0.85


def test_a_clusters_reward_is_the_mean_of_its_transitions(api):
    clusters = clustering(api, "scenario-e", seed=1)
    labels, rewards = np.array(clusters["labels"]), np.array(clusters["rewards"])
    means = [rewards[labels == label].mean() for label in range(clusters["cluster_count"])]
    assert clusters["cluster_rewards"] == pytest.approx(means)
    assert 2 <= clusters["min_cluster_size"] <= 5
