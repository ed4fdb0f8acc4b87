"""A manifold's Margulis number and its cosmetic proof in one go.

They share the certified structure. And the Margulis growth hears all the short geodesics, from which the proof needs
the systole.
"""

from dataclasses import replace

from lenspec import LenspecError, operators
from lenspec.applications.census.job import Job
from lenspec.applications.computations import IN_A_CENSUS
from lenspec.applications.surgery.bounds import SYSTOLE_CAP
from lenspec.applications.surgery.procedure import decide
from lenspec.geometry.doubles import clock
from lenspec.pipelines import Run, gathering
from lenspec.streams import generate

COSMETIC = IN_A_CENSUS["cosmetic"]()


class Together(Job):
    """For `margulis`. The row of a manifold with one cusp has its cosmetic row under the key `cosmetic`."""

    def _result(self, source):
        heard = []

        def listen(stage, event):
            if stage == "filter_and_sort":
                heard.append(event)

        run = Run(source, self.options, self.computation.reach(), listen)
        row = self.computation.row_of(run)
        if run.as_read.triangulation.fillings.count(None) == 1:
            started = clock.now()
            row["cosmetic"] = _cosmetic_row(run, heard) | {"seconds": round(clock.now() - started, 4)}
        return row


def _cosmetic_row(run, heard):
    try:
        # As `Run.systole` cuts them. `up_to` fails if the growth has stopped before their watermark passed the cap.
        shortest = generate(lambda: heard).pipe(operators.up_to(SYSTOLE_CAP), operators.shortest(1))
        systole = gathering.systole(run.spectrum(shortest), SYSTOLE_CAP, run.options.digits)
        own = Run(run.as_read, run.options)
        own.limits, own.tallies = run.limits, run.tallies
        result = decide(own, systole=systole)
    except LenspecError as error:
        return {"error": str(error)}
    shortfall = COSMETIC.shortfall(result)
    # Written out, the slopes would be most of the journal. They follow from the cutoff.
    return COSMETIC.row(replace(result, slopes=())) | {"slopes": None} | ({"error": shortfall} if shortfall else {})


def cosmetic_row_in(row):
    """Where the whole row has failed, so has this."""
    return row.get("cosmetic", {"error": row.get("error"), "seconds": 0}) | {
        key: row[key] for key in ("manifold", "tetrahedra")
    }
