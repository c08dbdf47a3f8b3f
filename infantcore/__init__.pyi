# The public names. Type checkers read this file, and so does __init__.py.

from . import datasets as datasets
from . import errors as errors
from ._core.average_age.a0 import a0 as a0
from ._core.average_age.competing_effects import competing_effects as competing_effects
from ._core.average_age.competing_effects import (
    simulate_competing_effects as simulate_competing_effects,
)
from ._core.average_age.fit_a0_model import fit_a0_model as fit_a0_model
from ._core.average_age.fitted_model import A0Fit as A0Fit
from ._core.average_age.leave_one_out import LeaveOneOut as LeaveOneOut
from ._core.average_age.observed import a0_from_ages as a0_from_ages
from ._core.average_age.observed import a0_from_triangles as a0_from_triangles
from ._core.birth_hump.causes import CauseHumps as CauseHumps
from ._core.birth_hump.causes import fit_cause_humps as fit_cause_humps
from ._core.birth_hump.difference import decompose_hump_difference as decompose_hump_difference
from ._core.birth_hump.fit_birth_hump import fit_birth_hump as fit_birth_hump
from ._core.birth_hump.fitted_hump import BirthHumpFit as BirthHumpFit
from ._core.birth_hump.horiuchi import horiuchi as horiuchi
from ._core.comparison.compare import compare as compare
from ._core.comparison.differences import Comparison as Comparison
from ._core.formulas.log_cube import inverse_log_cube as inverse_log_cube
from ._core.formulas.log_cube import log_cube as log_cube
from ._core.graduation.graduate import graduate as graduate
from ._core.graduation.graduate import mean_age_at_death as mean_age_at_death
from ._core.graduation.graduate import mean_age_interval as mean_age_interval
from ._core.hazard.deviance_test import deviance_test as deviance_test
from ._core.hazard.fit_hazard import fit_hazard as fit_hazard
from ._core.hazard.fitted_law import HazardFit as HazardFit
from ._core.hazard.simulate import simulate_frailty as simulate_frailty
from ._core.hazard.simulate import simulate_shocks as simulate_shocks
from ._core.laws.law import Law as Law
from ._core.life_tables.combine_states import combine_states as combine_states
from ._core.life_tables.delivery_episodes import delivery_episodes as delivery_episodes
from ._core.life_tables.from_counts import life_table as life_table
from ._core.life_tables.from_records import life_table_from_records as life_table_from_records
from ._core.life_tables.transitions import aggregate_transitions as aggregate_transitions
from ._core.log_cube.fit_biometric import fit_biometric as fit_biometric
from ._core.log_cube.fit_biometric_table import fit_biometric_table as fit_biometric_table
from ._core.log_cube.fitted_split import BiometricFit as BiometricFit
from ._core.results.stratified import StratifiedFit as StratifiedFit
from ._core.selection.decompose_change import decompose_change as decompose_change
from ._core.selection.fit_frailty import FrailtyFit as FrailtyFit
from ._core.selection.fit_frailty import fit_frailty as fit_frailty
from ._core.selection.fit_multilevel import fit_multilevel as fit_multilevel
from ._core.selection.fitted_strata import MultilevelFit as MultilevelFit
from ._core.selection.kitagawa import kitagawa as kitagawa
from ._core.selection.mixture import mixture_hazard as mixture_hazard
from ._core.selection.risk_distribution import risk_distribution as risk_distribution
from ._core.selection.risk_distribution import risk_moments as risk_moments
from ._core.selection.taylor_law import taylor_law as taylor_law
from ._core.selection.vaupel_zhang import vaupel_zhang as vaupel_zhang
from ._files.read_table import read_table as read_table
from ._files.sources.hmd import read_hmd as read_hmd
from ._report.report import Report as Report
from ._report.report import analyze as analyze
