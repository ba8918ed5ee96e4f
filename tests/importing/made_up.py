"""Small made-up files in the layouts of MOVES, EMFAC and MOBILE6.2."""

import pandas as pd

MOVES_ROW = {
    "MOVESRunID": 1,
    "iterationID": 1,
    "yearID": 2025,
    "monthID": None,
    "dayID": None,
    "hourID": None,
    "stateID": 39,
    "countyID": 39049,
    "sourceTypeID": 43,
    "regClassID": 46,
    "fuelTypeID": 2,
    "modelYearID": None,
    "roadTypeID": 5,
    "SCC": None,
}


def _write(path, usual, rows):
    frame = pd.DataFrame([usual | row for row in rows], dtype=object)
    frame.to_csv(path, index=False, na_rep="NULL")
    return path


def moves_inventory(folder, emissions, activity):
    """Each row is a diesel school bus's, of NOx or distance, unless it says otherwise."""
    folder.mkdir(exist_ok=True)
    return [
        _write(folder / "out.csv", MOVES_ROW | {"pollutantID": 3, "processID": None}, emissions),
        _write(folder / "act.csv", MOVES_ROW | {"activityTypeID": 1}, activity),
    ]


def mass(amount, **ids):
    return {"emissionQuant": amount, **ids}


def distance(amount, **ids):
    return {"activity": amount, **ids}


def moves_rates(folder, rows):
    usual = MOVES_ROW | {"monthID": 7, "dayID": 5, "hourID": 8, "pollutantID": 3, "processID": 1}
    rows = [{"avgSpeedBinID": 6, "roadTypeID": 5} | row for row in rows]
    linked = [
        row | {"linkID": 390490000 + 100 * row["roadTypeID"] + row["avgSpeedBinID"]} for row in rows
    ]
    return _write(folder / "rates.csv", usual, linked)


def rate(amount, **ids):
    return {"ratePerDistance": amount, **ids}


RATE_UNITS = (
    "miles/day for VMT, trips/day for Trips, g/mile for RUNEX, PMBW and PMTW, g/trip for STREX, "
    "HTSK and RUNLS, g/vehicle/day for IDLEX, RESTL and DIURN. PHEV calculated based on total VMT."
)
INVENTORY_UNITS = "miles/day for VMT, trips/day for Trips, tons/day for Emissions"
EMFAC_ROW = {
    "Region": "KERN",
    "Calendar Year": 2025,
    "Vehicle Category": "SBUS",
    "Model Year": "Aggregated",
    "Speed": "Aggregated",
    "Fuel": "DSL",
    "Population": 10,
    "VMT": 1000,
    "Trips": 50,
}


def emfac(path, rows, kind="Emission Rates", units=RATE_UNITS, season="Annual"):
    titles = f'EMFAC2017 (v1.0.2) {kind}\nSeason: {season}\n"Units: {units}"\n\n' if kind else ""
    table = pd.DataFrame([EMFAC_ROW | row for row in rows], dtype=object).to_csv(index=False)
    path.write_text(titles + table)
    return path


MOBILE6 = """\
***************************************************************************
* MOBILE6.2.03                                                            *
* Input file: MADEUP.IN (file 1, run 1).                                  *
***************************************************************************

* # # # # # # # # # # # # # # # # # # # # # # # # #
* Springfield "base
* File 1, Run 1, Scenario 1.
* # # # # # # # # # # # # # # # # # # # # # # # # #
                    Calendar Year:  2006
                            Month:  July
                         Altitude:  Low

       Vehicle Type:      LDGV    LDGT12    LDGT34      LDGT      HDGV      LDDV      LDDT      HDDV        MC   All Veh
               GVWR:               <6000     >6000     (All)
                        ------    ------    ------    ------    ------    ------    ------    ------    ------    ------
   VMT Distribution:    0.4000    0.3000    0.1000              0.0500    0.0000    0.0100    0.1300    0.0100    1.0000
  ----------------------------------------------------------------------------------------------------------------------
 Composite Emission Factors (g/mi):
     Composite VOC :      1.100     1.200     1.600     1.300     1.500    0.000     0.700     0.500      2.50     1.123
     Composite CO  :     11.00     12.00     16.00     13.00     15.00     0.000     1.100     2.500     14.00    10.811
     Composite NOX :      0.800     0.900     1.300     1.000     4.000    0.000     1.200     9.000      1.10     2.117
  ----------------------------------------------------------------------------------------------------------------------
Exhaust emissions (g/mi):
           CO Start:      2.00      3.00      4.00      3.25               0.000     0.400                2.900
          Veh. Type:    HDDV2B    HDDV3     HDDV4     HDDV5     HDDV6     HDDV7     HDDV8A    HDDV8B
                        ------    ------    ------    ------    ------    ------    ------    ------
            VMT Mix:    0.0090    0.0030    0.0020    0.0020    0.0060    0.0100    0.0100    0.0400
 Composite Emission Factors (g/mi):
     Composite NOX :     3.000     4.000     5.000     5.000     6.000     8.000    10.000    12.000
          Veh. Type:    GasBUS     URBAN    SCHOOL
            VMT Mix:    0.0002    0.0009    0.0017
 Composite Emission Factors (g/mi):
     Composite NOX :     8.000    15.000    11.000
"""  # noqa: E501


def rates_of(report, *by):
    """The factors as a dictionary, by default by pollutant."""
    factors = report["factors"].set_index(list(by or ["pollutant"]))
    assert factors.index.is_unique
    return factors["g_per_mi"].to_dict()


def notes_of(report):
    return " ".join(report["factors"]["note"].dropna())
