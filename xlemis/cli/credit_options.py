"""The options that `credit`, `new` and `batch` share."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from xlemis.cli.declare import bundle
from xlemis.tables import InputTable, ReadOptions, Schema

if TYPE_CHECKING:
    from xlemis.credits import Scenario


def _option(metavar: str, text: str) -> object:
    return typer.Option(
        metavar=metavar, help=text, rich_help_panel="The credit", show_default=False
    )


@dataclass(frozen=True)
class CreditOptions:
    year: Annotated[
        int | None,
        _option("YEAR", "The calendar year to credit; for a winter, that of its January."),
    ] = None
    area: Annotated[
        str | None, _option("NAME", 'A city, county or state, such as "Atlanta, GA".')
    ] = None
    season: Annotated[
        str | None, _option("NAME", "ozone, winter-co or annual. Default: the factor set's.")
    ] = None
    factors: Annotated[
        str | None,
        _option(
            "SET|FILE",
            "aircred, us-screening or your own file. Default: aircred to 2009, us-screening after.",
        ),
    ] = None
    multipliers: Annotated[
        str | None,
        _option("FILE", "Your own multipliers, which add to and override the built-in ones."),
    ] = None
    through: Annotated[int | None, _option("YEAR", "Project every year to this one.")] = None
    season_days: Annotated[
        int | None, _option("DAYS", "The season's length, for season totals.")
    ] = None
    day_basis: Annotated[
        str | None,
        _option(
            "BASIS",
            "workday (days/5; AirCRED's default) or calendar (days/7; the default otherwise).",
        ),
    ] = None
    method: Annotated[
        str | None,
        _option(
            "NAME",
            "aircred or rates. Default: aircred for its own set and for seasonal files to 2009.",
        ),
    ] = None

    def arguments(self, reading: ReadOptions) -> dict[str, Any]:
        """The keyword arguments of `make_scenario`, with any files read."""
        from xlemis.credits import FACTORS, MULTIPLIERS

        given = {each.name: getattr(self, each.name) for each in fields(self)}
        given["factors"] = _set_or_file(self.factors, FACTORS, reading)
        given["multipliers"] = _set_or_file(self.multipliers, MULTIPLIERS, reading)
        return given

    def scenario(self, reading: ReadOptions) -> "Scenario":
        from xlemis.credits import make_scenario

        return make_scenario(**self.arguments(reading))


bundle(CreditOptions)


def _set_or_file(text: str | None, schema: Schema, reading: ReadOptions) -> str | InputTable | None:
    from xlemis.credits.factor_sets import SETS
    from xlemis.readers import read_table

    if text is None or SETS.find(text) or not (Path(text).suffix or Path(text).is_file()):
        return text
    return read_table(text, schema, reading.for_other_tables())
