"""Who eats whom in a community, from the signs of its effects, and the rows in which that puts the species."""

import numpy as np

from ecolab.plot.marks import Link

_SWEEPS = 4


def links_of(effects: np.ndarray) -> list[Link]:
    """One for each pair that interacts, the strongest first. `effects` are of each column on each row.

    A link's strength is its share of the largest effect on either species, so each row may have units of its own.
    """
    sizes = np.abs(effects)
    shares = sizes / np.maximum(sizes.max(axis=1, keepdims=True), 1e-300)
    links = []
    for first, second in np.argwhere(np.triu(sizes + sizes.T, 1)).tolist():
        on_first, on_second = float(effects[first, second]), float(effects[second, first])
        strength = float(max(shares[first, second], shares[second, first]))
        if min(on_first, on_second) < 0 < max(on_first, on_second):
            links.append(Link(*((first, second) if on_second > 0 else (second, first)), "eats", False, strength))
        else:
            kind = "helps" if on_first + on_second > 0 else "harms"
            ends = (first, second) if on_second else (second, first)
            links.append(Link(*ends, kind, bool(on_first and on_second), strength))
    return sorted(links, key=lambda link: -link.strength)


def levels_of(size: int, links: list[Link]) -> list[int]:
    """From 0. Each stands just above the highest that it eats; those that eat one another in a loop stand together."""
    feeds = np.zeros((size, size), bool)
    for link in links:
        feeds[link.start, link.end] = link.kind == "eats"
    reaches = feeds.copy()
    for through in range(size):  # Warshall's closure
        reaches |= reaches[:, through, None] & reaches[through]
    below, levels = reaches & ~reaches.T, np.zeros(size, int)
    for species in np.argsort(below.sum(axis=0)):
        levels[species] = levels[below[:, species]].max(initial=-1) + 1
    return levels.tolist()


def rows_of(size: int, links: list[Link]) -> tuple[tuple[int, ...], ...]:
    """From the bottom. Each row is sorted by the mean place of its partners, which undoes most crossings (Sugiyama)."""
    levels = levels_of(size, links)
    rows = [[species for species in range(size) if levels[species] == level] for level in range(max(levels) + 1)]
    partners, places = np.zeros((size, size)), np.zeros(size)
    for link in links:
        partners[link.start, link.end] = partners[link.end, link.start] = levels[link.start] != levels[link.end]
    for row in rows:
        places[row] = (np.arange(len(row)) + 0.5) / len(row)
    for row in [*rows[1:], *rows[-2::-1]] * _SWEEPS:
        pulls = (partners @ places + 1e-3 * places) / (partners.sum(axis=1) + 1e-3)
        row.sort(key=pulls.__getitem__)
        places[row] = (np.arange(len(row)) + 0.5) / len(row)
    return tuple(map(tuple, rows))
