"""Every data set, by name. To add one, write a module with a ``Dataset`` and list it here."""

from infantcore.datasets import (
    _dhs_model,
    _england_wales,
    _hmd_a0,
    _skelleftea,
    _under_five,
    _us_2012_births,
    _us_2012_deaths,
    _us_daily,
    _us_daily_2008,
    _us_daily_monthly,
    _us_daily_strata,
    _us_fetoinfant,
    _us_fetoinfant_causes,
    _us_fetoinfant_states,
    _us_neonatal_strata,
    _us_proxy,
    _us_race_gestation,
)
from infantcore.datasets._dataset import Dataset

CATALOGUE: dict[str, Dataset] = {
    "us-daily": _us_daily.DATASET,
    "us-daily-strata": _us_daily_strata.DATASET,
    "us-daily-monthly": _us_daily_monthly.DATASET,
    "us-neonatal-strata": _us_neonatal_strata.DATASET,
    "us-daily-2008": _us_daily_2008.DATASET,
    "us-fetoinfant": _us_fetoinfant.DATASET,
    "us-fetoinfant-states": _us_fetoinfant_states.DATASET,
    "us-fetoinfant-causes": _us_fetoinfant_causes.DATASET,
    "us-2012-deaths": _us_2012_deaths.DATASET,
    "us-2012-births": _us_2012_births.DATASET,
    "us-race-gestation": _us_race_gestation.DATASET,
    "us-proxy": _us_proxy.DATASET,
    "hmd-a0": _hmd_a0.DATASET,
    "england-wales": _england_wales.DATASET,
    "dhs-model": _dhs_model.DATASET,
    "skelleftea": _skelleftea.DATASET,
    "under-five": _under_five.DATASET,
}
