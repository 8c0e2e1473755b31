"""Compares `auto` with Qiskit's SPSA and CMA-ES, and rewrites the figures of docs/comparison.md."""

from __future__ import annotations

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib.metadata import version
from pathlib import Path

import matplotlib
import numpy as np
import operations
import science
from entrants import ENTRANTS, Meter
from matplotlib.figure import Figure
from problems import Problem, Vector
from threadpoolctl import threadpool_limits

PROBLEMS = {problem.name: problem for problem in operations.PROBLEMS + science.PROBLEMS}
PAGE = Path(__file__).resolve().parents[2] / "docs" / "comparison.md"
BEGIN, END = "<!-- compare.py writes from here -->", "<!-- to here -->"
SEEDS = 10

#: For each problem, the digits of each entrant (rows, `auto` first) at each seed (columns).
Scores = dict[str, Vector]


def score(name: str, seeds: range) -> Vector:
    problem = PROBLEMS[name]
    runs = [[solve(Meter(problem, seed)) for seed in seeds] for solve in ENTRANTS.values()]
    return np.array([[problem.digits(answer) for answer in row] for row in runs])


def standard_error(digits: Vector) -> Vector:
    return np.asarray(digits.std(axis=1, ddof=1) / np.sqrt(digits.shape[1]))


def row(*cells: object) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def problem_row(problem: Problem, digits: Vector) -> str:
    means = digits.mean(axis=1)
    cells = [
        f"**{mean:.2f}** ± {error:.2f}" if mean == means.max() else f"{mean:.2f} ± {error:.2f}"
        for mean, error in zip(means, standard_error(digits))
    ]
    return row(problem.name, problem.about, len(problem.start), problem.budget, *cells)


def table(scores: Scores) -> list[str]:
    every_run = np.hstack(list(scores.values()))
    worse = (every_run < 0).mean(axis=1)
    return [
        row("Problem", "What makes it hard", "Parameters", "Budget", *ENTRANTS),
        row("---", "---", *["--:"] * (2 + len(ENTRANTS))),
        *(problem_row(PROBLEMS[name], digits) for name, digits in scores.items()),
        row("**Mean**", "", "", "", *(f"{mean:.2f}" for mean in every_run.mean(axis=1))),
        row("Runs that end worse than their start", "", "", "", *(f"{w:.1%}" for w in worse)),
    ]


def defeats(scores: Scores) -> list[str]:
    lines = []
    for name, digits in scores.items():
        means, errors = digits.mean(axis=1), standard_error(digits)
        if (best := int(means.argmax())) > 0:
            lead = means[best] - means[0]
            doubt = "" if lead > 2 * np.hypot(errors[0], errors[best]) else ", within chance"
            lines.append(f"- {name}: {list(ENTRANTS)[best]}, by {lead:.2f} digits{doubt}.")
    return lines or ["On none of these problems."]


def report(scores: Scores, seeds: range) -> str:
    versions = ", ".join(f"{p} {version(p)}" for p in ("qiskit-algorithms", "cma"))
    caption = f"Digits gained: the mean of {len(seeds)} seeds ± its standard error ({versions})."
    return "\n".join(
        [caption, "", *table(scores), "", "## Where a rival wins", "", *defeats(scores)]
    )


def plot(scores: Scores, path: Path) -> None:
    figure = Figure(figsize=(7.5, 1.2 + 0.36 * len(scores)), layout="constrained")
    axes, places = figure.subplots(), np.arange(len(scores))
    means = np.array([digits.mean(axis=1) for digits in scores.values()]).T
    errors = np.array([standard_error(digits) for digits in scores.values()]).T
    for i, (name, marker) in enumerate(zip(ENTRANTS, "os^")):
        axes.errorbar(means[i], places + 0.2 * (i - 1), xerr=2 * errors[i], fmt=marker, label=name)
    for place in places[::2]:
        axes.axhspan(place - 0.5, place + 0.5, color="0.95", zorder=0)
    axes.axvline(0, color="0.5", linewidth=0.8)
    axes.set_yticks(places, list(scores))
    axes.set_ylim(len(scores) - 0.5, -0.5)
    axes.set_xlabel("Digits gained (mean ± 2 standard errors; more is better)")
    figure.legend(loc="outside upper center", ncols=len(ENTRANTS), frameon=False)
    with matplotlib.rc_context({"svg.hashsalt": "sptune"}):  # The same file for the same scores.
        figure.savefig(path, metadata={"Date": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PROBLEMS, metavar="PROBLEM", help="just print")
    parser.add_argument(
        "--short", action="store_true", help="just print, for two problems and seeds"
    )
    options = parser.parse_args()
    names = options.only or (["queues, paired", "maintenance"] if options.short else list(PROBLEMS))
    seeds = range(2 if options.short else SEEDS)
    with ProcessPoolExecutor(initializer=partial(threadpool_limits, 1)) as pool:
        scores = dict(zip(names, pool.map(partial(score, seeds=seeds), names)))
    print(text := report(scores, seeds))
    if not (options.only or options.short):
        page = PAGE.read_text(encoding="utf-8")
        before, after = page[: page.index(BEGIN)], page[page.index(END) :]
        PAGE.write_text(f"{before}{BEGIN}\n\n{text}\n\n{after}", encoding="utf-8")
        plot(scores, PAGE.with_suffix(".svg"))


if __name__ == "__main__":
    main()
