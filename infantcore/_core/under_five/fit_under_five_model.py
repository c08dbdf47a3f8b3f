"""Estimate the under-five model from the life tables of many populations."""

import numpy as np
import pandas as pd

from infantcore import _inputs
from infantcore._core.under_five.model import UnderFiveModel
from infantcore._inputs.arguments import warn
from infantcore.errors import NotIdentifiedError, TableError

_FEWEST_LEVELS, _HIGHEST_Q5 = 4, 0.9


def fit_under_five_model(tables: pd.DataFrame) -> UnderFiveModel:
    r"""Learn how the risk of dying by each age varies with that of dying by five.

    .. math:: \ln q(x) = a_x + b_x h + c_x h^2 + v_x k, \qquad h = \ln q(5 \text{ years})

    At each age, :math:`a`, :math:`b` and :math:`c` come from unweighted least squares. :math:`v`
    is the first eigenvector of the residuals' cross-product, of length one and negative at the
    first age, so a population with a positive :math:`k` has later deaths than is usual at its
    level. Its authors call the model log-quadratic; the :class:`Law` of that name is another thing.

    Parameters
    ----------
    tables
        Life tables from birth to age five, with ``age``, ``width``, ``deaths`` and ``exposure``.
        All have the same age groups, with a break at one year. Give one sex at a time.

    References
    ----------
    Guillot, Romero Prieto, Verhulst and Gerland (2022), *Demography* 59, 321-347.

    Examples
    --------
    >>> tables = ic.datasets.load("under-five").query("sex == 'both'")
    >>> ic.fit_under_five_model(tables).coefficients.shape
    (22, 4)
    """
    table = _inputs.checked(tables)
    strata = _inputs.stratum_columns(table)
    _inputs.refuse_gaps(table, strata)
    _inputs.refuse_rows(table, table["exposure"].to_numpy() == 0, "nobody is exposed", "Drop it.")
    if "sex" in strata and table["sex"].nunique() > 1:
        warn("These tables are of several sexes, and share one model. Fit each sex on its own.")
    sizes = np.bincount(_inputs.stratum_codes(table, strata))
    age, width = (table[name].to_numpy() for name in ("age", "width"))
    ends = (age + width)[: sizes[0]]
    alike = (sizes == sizes[0]).all() and np.allclose(age + width, np.tile(ends, len(sizes)))
    spans = not age[:: sizes[0]].any() and _inputs.ends_first_year(ends[-1] / 5)
    if not (alike and spans and any(map(_inputs.ends_first_year, ends[1:]))):
        raise TableError(
            "Every table needs the same age groups, in days from birth to age five, with a break "
            "within the first year and one at its end. Regroup them with life_table."
        )
    none_yet = (age == 0) & (table["deaths"].to_numpy() == 0)
    _inputs.refuse_rows(table, none_yet, "the first group has no deaths", "Drop that population.")

    hazards = (width * table["deaths"] / table["exposure"]).to_numpy().reshape(len(sizes), -1)
    log_q = np.log(-np.expm1(-hazards.cumsum(axis=1)))
    h = log_q[:, -1]
    if h.max() > np.log(_HIGHEST_Q5):
        raise TableError(
            f"In one table {np.exp(h.max()):.0%} of children die by five. If 'exposure' is in "
            "person-years, multiply it by 365.25."
        )
    if len(np.unique(h)) < _FEWEST_LEVELS:
        raise NotIdentifiedError(
            f"Not identified: the model needs populations at {_FEWEST_LEVELS} or more levels of "
            "mortality. Give the tables of many, with columns that name them."
        )
    powers = np.vander(h, 3, increasing=True)
    quadratic = np.linalg.lstsq(powers, log_q)[0]
    residuals = log_q - powers @ quadratic
    v = np.linalg.eigh(residuals.T @ residuals)[1][:, -1]
    v = -v if v[0] > 0 else v
    k = residuals @ v
    return UnderFiveModel(
        ends,
        np.vstack([quadratic, v]),
        q5_range=(float(np.exp(h.min())), float(np.exp(h.max()))),
        k_range=(float(k.min()), float(k.max())),
    )
