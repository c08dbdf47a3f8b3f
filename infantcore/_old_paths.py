"""Fits pickled by version 0.1.0 name the modules of that time. This finds them for ``pickle``."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

#: Each old module, and the one in which its classes and functions now are.
MOVED = {
    "_a0_models.models": "_core.average_age.models",
    "_a0_models.result": "_core.average_age.fitted_model",
    "_bayes.frailty": "_core.selection.fit_frailty",
    "_bayes.loo": "_core.average_age.leave_one_out",
    "_bayes.sampling": "_core.numerics.sampling",
    "_biometric.curve": "_core.log_cube.observed_curve",
    "_biometric.likelihood": "_core.log_cube.postneonatal",
    "_biometric.result": "_core.log_cube.fitted_split",
    "_decomposition.taylor": "_core.selection.taylor_law",
    "_fitting.comparison": "_core.results.counted",
    "_fitting.compression": "_core.hazard.compression",
    "_fitting.estimates": "_core.hazard.estimates",
    "_fitting.likelihood": "_core.hazard.likelihood",
    "_fitting.newton": "_core.numerics.parameters",
    "_fitting.result": "_core.hazard.fitted_law",
    "_fitting.stratified": "_core.results.stratified",
    "_hump.causes": "_core.birth_hump.causes",
    "_hump.estimate": "_core.birth_hump.likelihood",
    "_hump.result": "_core.birth_hump.fitted_hump",
    "_hump.shapes": "_core.birth_hump.shapes",
    "_laws.definitions": "_core.laws.catalogue",
    "_laws.law": "_core.laws.law",
    "_multilevel.laplace": "_core.numerics.multilevel.marginal_likelihood",
    "_multilevel.result": "_core.selection.fitted_strata",
    "_multilevel.tree": "_core.numerics.multilevel.elimination",
    "_reading": "_files",
    "datasets._model": "datasets._dataset",
}
#: Folders that are gone. Whatever else a pickle names in them is a public function.
GONE = {"_a0", "_graduation", "_life_tables", "_mechanisms"}
GONE |= {old.partition(".")[0] for old in MOVED if old.startswith("_")}
RENAMED = {
    **dict.fromkeys(["_gompertz", "_bent"], "baseline"),
    **dict.fromkeys(["_gompertz_integral", "_bent_integral"], "baseline_integral"),
    **dict.fromkeys(["_gaussian", "_skewed"], "hump"),
    **dict.fromkeys(["_gaussian_integral", "_skewed_integral"], "hump_integral"),
}


class _OldModules:
    """Python asks this finder last, for modules that no longer exist."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        package, _dot, old = name.partition(".")
        if package == "infantcore" and (old in MOVED or old.partition(".")[0] in GONE):
            return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        new, package = MOVED.get(module.__name__.partition(".")[2]), sys.modules["infantcore"]

        def find(name: str) -> Any:
            if name in package.__all__:
                return getattr(package, name)
            if new is None or name.startswith("__"):
                raise AttributeError(name)
            return getattr(import_module(f"infantcore.{new}"), RENAMED.get(name, name))

        vars(module)["__getattr__"] = find


def install() -> None:
    sys.meta_path.append(_OldModules())
