"""The lines that earn nothing, each with its reason and the thing to fill in."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from xlemis.credits.engine import Outcome
from xlemis.credits.lines import Lines
from xlemis.report import Column, Table, frame_of, plain_integer

NAME = Column("name", "Line")
POLLUTANT = Column("pollutant", "Pollutant")
ROW = plain_integer("row", "Fleet row")
VEHICLES = Column("vehicles", "Vehicles", decimals=0)
_REASON = Column("reason", "Reason, and what to fill in")
_YEARS = Column("years", "Years")


def filled_in(reason: str, pollutant: str, year: str) -> str:
    return reason.replace("{pollutant}", pollutant).replace("{year}", year)


def year_spans(years: Sequence[int]) -> str:
    """
    >>> year_spans([2004, 2005, 2006, 2009])
    '2004-2006, 2009'
    """
    starts = [year for year in years if year - 1 not in years]
    ends = [year for year in years if year + 1 not in years]
    return ", ".join(str(a) if a == b else f"{a}-{b}" for a, b in zip(starts, ends, strict=True))


def _members(bits: int) -> list[int]:
    return [place for place in range(bits.bit_length()) if bits >> place & 1]


def not_credited_tables(
    lines: Lines, outcomes: Sequence[Outcome], pollutants: Sequence[str]
) -> list[Table]:
    """One table with a row for each line and pollutant, and a shorter one for people."""
    first_year = outcomes[0].year
    at = [np.flatnonzero(each.left_out) for each in outcomes]
    sizes = [len(positions) for positions in at]
    codes, reasons = pd.factorize(
        np.concatenate(
            [each.reasons[positions] for each, positions in zip(outcomes, at, strict=True)]
        )
    )
    # Years and pollutants are gathered as bits, so that a long fleet needs no loop over its lines.
    gaps = pd.DataFrame(
        {
            "line": np.concatenate(at),
            "pollutants": np.repeat(
                [1 << pollutants.index(each.pollutant) for each in outcomes], sizes
            ),
            "reason": codes,
            "years": np.repeat(
                np.array([1 << (each.year - first_year) for each in outcomes], np.int64), sizes
            ),
        }
    )
    by_pollutant = gaps.groupby(["line", "pollutants", "reason"], as_index=False).sum()
    by_reason = by_pollutant.groupby(["line", "reason", "years"], as_index=False).sum()

    def worded(rows: pd.DataFrame, every: str | None) -> pd.DataFrame:
        cases = rows.groupby(["reason", "pollutants", "years"], sort=False).ngroup().to_numpy()
        texts = []
        for reason, which, when in (
            rows[["reason", "pollutants", "years"]].drop_duplicates().to_numpy().tolist()
        ):
            names = ", ".join(pollutants[place] for place in _members(which))
            years = year_spans([first_year + place for place in _members(when)])
            whole = every and len(_members(which)) == len(pollutants) > 1
            texts.append(
                (every if whole else names, filled_in(reasons[reason], names, years), years)
            )
        spread = np.array(texts, dtype=object).reshape(-1, 3)[cases]
        line = rows["line"].to_numpy()
        return frame_of(
            name=lines.names[line],
            pollutant=spread[:, 0],
            reason=spread[:, 1],
            years=spread[:, 2],
            vehicles=lines.counts[line],
            row=lines.fleet.row_numbers[line],
        )

    return [
        Table(
            "not_credited",
            "Not credited, by pollutant",
            [NAME, POLLUTANT, _REASON, _YEARS, VEHICLES, ROW],
            worded(by_pollutant, None),
            "data",
        ),
        Table(
            "not_credited_lines",
            "Not credited",
            [NAME, VEHICLES, Column("pollutant", "Pollutants"), _YEARS, _REASON],
            worded(by_reason, "all"),
            note="These add nothing to the totals. Their credit is unknown or does not apply; it is not zero.",
        ),
    ]
