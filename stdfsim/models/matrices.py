"""Settings that are matrices: a correlation matrix, and a variogram."""

from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field

from stdfsim.arrays import Floats
from stdfsim.limits import MAX_DIMENSION
from stdfsim.settings import Number, Problem, SettingsError, shown

Matrix = tuple[tuple[Number, ...], ...]
# What a matrix that was computed may be off by.
_ROUNDING = 1e-9


def symmetric_root(matrix: Floats) -> Floats:
    """Unlike other roots it is unique, so samples do not depend on the linear algebra library."""
    values, vectors = np.linalg.eigh(matrix)
    return vectors * np.sqrt(np.where(values > 1e-14 * values[-1], values, 0)) @ vectors.T


def centred_covariance(variogram: Floats) -> Floats:
    """Of the normal vector W with Σ W = 0 and Var(W_i − W_j) = Γ_ij."""
    centring = np.eye(len(variogram)) - 1 / len(variogram)
    return -centring @ variogram @ centring / 2


def _checked(rows: Matrix, diagonal: float, low: float, high: float) -> Floats:
    """As an array, if it is symmetric with that diagonal, and all else between low and high."""

    def refuse(i: int, j: int, wanted: str) -> None:
        cause = f"row {i + 1}, column {j + 1} should be {wanted}, not {rows[i][j]:.12g}"
        raise SettingsError([Problem((i, j), cause)])

    for i, row in enumerate(rows):
        if len(row) != len(rows):
            cause = f"should be square, but it has {len(rows)} rows, and row {i + 1} has {len(row)}"
            raise SettingsError([Problem((i,), cause + " number" + "s" * (len(row) != 1))])
    matrix = np.array(rows)
    for (i, j), value in np.ndenumerate(matrix):
        if i == j and abs(value - diagonal) > _ROUNDING:
            refuse(i, j, f"{diagonal:g}, on the diagonal")
        if i != j and not low < value < high:
            refuse(i, j, f"greater than {low:g} and less than {high:g}")
        if i > j and abs(value - matrix[j, i]) > _ROUNDING:
            refuse(i, j, f"{matrix[j, i]:.12g}, like row {j + 1}, column {i + 1}")
    return matrix


def _correlation(rows: Matrix) -> Matrix:
    least = np.linalg.eigvalsh(_checked(rows, 1, -1, 1))[0]
    if least < 1e-12:
        raise ValueError(f"should be positive definite, but it has the eigenvalue {least:.3g}")
    return rows


def _variogram(rows: Matrix) -> Matrix:
    values = np.linalg.eigvalsh(centred_covariance(_checked(rows, 0, 0, 40_000)))
    if values[0] < -_ROUNDING * values[-1]:
        raise ValueError(
            "should be conditionally negative definite: "
            "its entries must be the squared distances between some points"
        )
    return rows


def _rows(value: Any) -> Any:
    def listed(item: Any) -> bool:
        return isinstance(item, list | tuple) or np.ndim(item) > 0

    rows = value.to_numpy() if hasattr(value, "to_numpy") else value  # such as DataFrame.corr()
    if not listed(rows) or not all(map(listed, rows)):
        raise ValueError(f"should be a matrix, as a list of rows, not {shown(value)}")
    if not 2 <= len(rows) <= MAX_DIMENSION:
        raise ValueError(f"should have from 2 to {MAX_DIMENSION} rows, not {len(rows)}")
    return rows


CorrelationMatrix = Annotated[
    Annotated[Matrix, BeforeValidator(_rows), AfterValidator(_correlation)] | None,
    Field(description="a correlation matrix, as a list of rows, in place of theta and d"),
]
Variogram = Annotated[
    Annotated[Matrix, BeforeValidator(_rows), AfterValidator(_variogram)] | None,
    Field(description="a matrix Γ of any size, as a list of rows, in place of lam; Γ₁₂ = 4λ²"),
]
