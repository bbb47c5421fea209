"""Simulated curves, written as instruments and people write them."""

import csv
import io

import numpy as np

from tests.reading.files import workbook

NAMES = [("x", "y"), ("Time (s)", "Force (N)"), ("Weg", "Kraft"), ("nm", "Abs"), ("strain", "stress")]
ID_NAMES = ["sample", "Part", "kiln", "Teil", "batch_id"]
ID_STYLES = ["{}", "P{}", "Lot {}", "2026-03-{:02}", "K-{:03}"]
PREAMBLES = [
    [],
    [["Tensile test, line 3"], []],
    [["Operator", "Ann"], ["Date", "2026-01-05"], ["Gain", 2], ["Range", 0, 100], []],
    [["scan07.csv", "x", "night shift", "2026-01-05 09:00", "Bench 2"]],
    [
        ["[Header]"],
        *([f"Setting {letter}", number] for number, letter in enumerate("abcdefghijklmnopqrstuvwxyz")),
        ["[Data]"],
    ],
    [["Channel", "Gain", "Offset"], [1, 10, 0.5], [], ["Measured values"]],
]
FOOTERS = [
    [],
    [[], ["End of file"]],
    [[], ["Results"], ["Name", "Slope", "Peak"], ["first", 0.01, 3.5], ["second", 0.02, 3.75]],
    [[], ["Peak force", 160.5], ["Checked by", "Ann"]],
]
NOTES = [["Points", 12], ["Input", "CH1"], ["Unit", "V"]]


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def curves(rng):
    count, size = rng.integers(3, 12), rng.integers(6, 14)
    x = pick(
        rng,
        [
            np.arange(size) * 0.5,
            400 + 10.0 * np.arange(size),
            2.0 ** np.arange(size),
            90 - 5.0 * np.arange(size),
        ],
    )
    place = np.linspace(0, 1, size)
    shape = pick(rng, [3 + 20 * place, 50 * np.exp(-3 * place), 10 * np.sin(5 * place), 0.1 + place**2])
    style = pick(rng, ID_STYLES)
    noisy = shape + rng.normal(0, 0.02 * np.ptp(shape), (count, size))
    return {style.format(i + 1): np.column_stack([x, y.round(4)]).tolist() for i, y in enumerate(noisy)}


def long(rng, samples, x, y):
    extra = pick(rng, [{}, {"Operator": "Ann"}, {"Result": "OK"}, {"Temp": 21.5}])
    header = [pick(rng, ID_NAMES), x, y, *extra]
    rows = [header, *([sample, *point, *extra.values()] for sample, own in samples.items() for point in own)]
    order = pick(rng, [[0, 1, 2, 3], [1, 2, 0, 3], [0, 2, 1, 3], [3, 0, 1, 2]])
    return [[row[place] for place in order if place < len(header)] for row in rows]


def by_rows(rng, samples, x, y):
    header = [pick(rng, [*ID_NAMES, ""]), *(point[0] for point in next(iter(samples.values())))]
    return [header, *([sample, *(point[1] for point in own)] for sample, own in samples.items())]


def by_columns(rng, samples, x, y):
    return [
        [x, *samples],
        *([own[0][0], *(point[1] for point in own)] for own in zip(*samples.values(), strict=True)),
    ]


def blocks(rng, samples, x, y):
    settings, results = pick(rng, [[], [["Width", 3.2]]]), pick(rng, [[[]], [], [[], ["Max", 160.5], []]])
    units = pick(rng, [[], [["mm", "N"]]])
    return [
        row
        for sample, own in samples.items()
        for row in [["Specimen", sample], *settings, [x, y], *units, *own, *results]
    ]


def pairs(rng, samples, x, y):
    gap = [""] * rng.integers(2)
    rows = ([cell for point in own for cell in (*point, *gap)] for own in zip(*samples.values(), strict=True))
    return [[cell for sample in samples for cell in (sample, "", *gap)], [x, y, *gap] * len(samples), *rows]


LAYOUTS = [long, by_rows, by_columns, blocks, pairs]


def cluttered(rng, rows, *, beside=True):
    if beside and rng.random() < 0.2:
        width = max(map(len, rows))
        rows = [
            [*row, *[""] * (width - len(row) + 1), *note]
            for row, note in zip(rows, [*NOTES, *[[]] * len(rows)], strict=False)
        ]
    return [*pick(rng, PREAMBLES), *rows, *pick(rng, FOOTERS)]


def as_text(rng, rows):
    delimiter, mark = pick(rng, [(",", "."), (";", ","), ("\t", "."), ("\t", ",")])

    def written(cell):
        return cell if isinstance(cell, str) else f"{cell:.12g}".replace(".", mark)

    file = io.StringIO()
    quoting = pick(rng, [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(file, delimiter=delimiter, quoting=quoting).writerows(map(written, row) for row in rows)
    return file.getvalue().encode(pick(rng, ["utf-8", "utf-16", "cp1252"]))


def export(seed):
    """Some samples, the name of a layout, and a file that holds them in it."""
    rng = np.random.default_rng(seed)
    samples, layout = curves(rng), pick(rng, LAYOUTS)
    rows = cluttered(rng, layout(rng, samples, *pick(rng, NAMES)), beside=layout is not blocks)
    return samples, layout.__name__, workbook(Data=rows) if rng.random() < 0.2 else as_text(rng, rows)
