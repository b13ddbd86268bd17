"""Calls IC's own loop, on tables that IC loads itself."""

from importlib import import_module

from problem import Loop, Problem


def prepare(problem: Problem) -> Loop:
    files, timing = problem.files, problem.timing
    kinds = import_module("invisible_cities.detsim.light_tables_c")
    given = {"fname": files["table"], "data_mc_ratio": files["ratio"]}
    if problem.table["kind"] == "radial":
        database = import_module("invisible_cities.database.load_db")
        table = kinds.LT_SiPM(sipm_database=database.DataSiPM(files["database"], files["run"]), **given)
    else:
        table = kinds.LT_PMT(**given)
    loop = import_module("invisible_cities.detsim.s2_waveforms_c").create_wfs
    window = [timing[name] for name in ("elDriftVelocity", "binWidth", "length", "start")]
    return lambda: loop(problem.x, problem.y, problem.t, problem.photons, table, *window)
