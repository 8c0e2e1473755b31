"""A VQE with shot noise: sptune beside Qiskit's SPSA, at the same number of circuits."""

from __future__ import annotations

import argparse
from functools import partial

import numpy as np
from qiskit.circuit.library import real_amplitudes
from qiskit.primitives import StatevectorEstimator
from qiskit.quantum_info import SparsePauliOp, Statevector
from qiskit_algorithms import VQE
from qiskit_algorithms.optimizers import SPSA, Minimizer, Optimizer
from qiskit_algorithms.utils import algorithm_globals

import sptune

QUBITS, SHOTS = 4, 1000
#: An Ising chain in a transverse field.
HAMILTONIAN = SparsePauliOp.from_sparse_list(
    [("ZZ", [i, i + 1], -1.0) for i in range(QUBITS - 1)]
    + [("X", [i], -1.0) for i in range(QUBITS)],
    num_qubits=QUBITS,
)
ANSATZ = real_amplitudes(QUBITS, reps=2)
GROUND_ENERGY = np.linalg.eigvalsh(HAMILTONIAN.to_matrix())[0]
#: The standard deviation of an energy when each term is averaged over its shots, at its largest.
SHOT_NOISE = float(np.linalg.norm(HAMILTONIAN.coeffs) / np.sqrt(SHOTS))
#: Qiskit's SPSA spends 50 circuits on calibration and one on its final energy.
QISKIT_OVERHEAD = 51


def run(optimizer: Optimizer | Minimizer, seed: int) -> tuple[float, int]:
    """Returns how far the true energy at the answer lies above the ground state, and the cost."""
    rng = np.random.default_rng(seed)
    start = rng.uniform(-1, 1, ANSATZ.num_parameters)
    # A generator, since with an integer seed the estimator adds the same noise every time.
    estimator = StatevectorEstimator(default_precision=SHOT_NOISE, seed=rng)
    circuits: list[int] = []
    vqe = VQE(estimator, ANSATZ, optimizer, initial_point=start)
    vqe.callback = lambda count, *_: circuits.append(count)
    answer = vqe.compute_minimum_eigenvalue(HAMILTONIAN).optimal_point
    energy = Statevector(ANSATZ.assign_parameters(answer)).expectation_value(HAMILTONIAN).real
    return energy - GROUND_ENERGY, len(circuits)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--short", action="store_true", help="one seed and fewer circuits")
    circuits, seeds = (401, 1) if parser.parse_args().short else (1001, 9)

    print(f"Energy above the ground state ({GROUND_ENERGY:.3f}), and circuits used")
    print(f"{'seed':<8}{'sptune':>16}{'Qiskit SPSA':>16}")
    errors = []
    for seed in range(seeds):
        algorithm_globals.random_seed = seed
        ours = run(partial(sptune.minimize, budget=circuits, seed=seed), seed)
        theirs = run(SPSA(maxiter=(circuits - QISKIT_OVERHEAD) // 2), seed)
        print(f"{seed:<8}" + "".join(f"{error:>10.3f}{used:>6}" for error, used in (ours, theirs)))
        errors.append((ours[0], theirs[0]))
    print(
        f"{'median':<8}" + "".join(f"{error:>10.3f}{'':6}" for error in np.median(errors, axis=0))
    )


if __name__ == "__main__":
    main()
