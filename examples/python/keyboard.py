"""Lays out a keyboard by the cost of typing three letters in a row, which no matrix of distances can state.

Usage: python keyboard.py TEXT_FILE
"""

import re
import string
import sys
from pathlib import Path

import numpy as np

import permopt

QWERTY = ["qwertyuiop", "asdfghjkl", "zxcvbnm"]
FINGER_OF_COLUMN = np.array([0, 1, 2, 3, 3, 4, 4, 5, 6, 7])  # from the left little finger to the right one


def count_trigrams(text):
    """Return the share of each run of three letters, as a 26 by 26 by 26 array."""
    counts = np.zeros((26, 26, 26))
    for trigram in re.findall("(?=([a-z]{3}))", text.lower()):
        counts[tuple(map(string.ascii_lowercase.index, trigram))] += 1
    return counts / counts.sum()


def stroke_costs():
    """Return the cost of each run of three keys: reaching, one finger on two keys, and a hand that turns back."""
    row, column = np.array([(r, c) for r, keys in enumerate(QWERTY) for c in range(len(keys))]).T
    finger = FINGER_OF_COLUMN[column]
    reach = abs(row - 1) + np.isin(column, (4, 5)) + np.isin(finger, (0, 7)) / 2
    k, m, n = np.ix_(*[range(26)] * 3)
    same_finger = 1 * ((finger[k] == finger[m]) & (k != m)) + 1 * ((finger[m] == finger[n]) & (m != n))
    one_hand = (finger[k] // 4 == finger[m] // 4) & (finger[m] // 4 == finger[n] // 4)
    turns_back = (finger[m] - finger[k]) * (finger[n] - finger[m]) < 0
    return (reach[k] + reach[m] + reach[n]) / 3 + 2 * same_finger + 4 * (one_hand & turns_back)


def typing_effort(trigrams, costs):
    """Return the value and the gradient of sum(trigrams[a, b, c] * costs[k, m, n] * x[a, k] * x[b, m] * x[c, n])."""
    def slope(x, axis):  # by the factor of x on that axis
        letters, keys = np.moveaxis(trigrams, axis, 0), np.moveaxis(costs, axis, 0)
        return (x.T @ letters @ x).reshape(26, -1) @ keys.reshape(26, -1).T

    return lambda x: (slope(x, 0) * x).sum(), lambda x: slope(x, 0) + slope(x, 1) + slope(x, 2)


def main(path):
    value, gradient = typing_effort(count_trigrams(Path(path).read_text(encoding="utf-8")), stroke_costs())
    best = permopt.minimize(value, gradient, 26)
    qwerty = np.eye(26)[["".join(QWERTY).index(letter) for letter in string.ascii_lowercase]]
    letters = iter(string.ascii_lowercase[letter] for letter in np.argsort(best.permutation))
    for keys in QWERTY:
        print(" ".join(next(letters) for _ in keys))
    print(f"effort {best.objective:.3f}, against {value(qwerty):.3f} for QWERTY")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
