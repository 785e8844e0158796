"""Every benchmark beside its baseline: python -m benchmarks [FOLDER_OF_REAL_DATA]"""

from benchmarks import (
    ahead,
    as_known,
    bands,
    calendars,
    claims,
    direct_links,
    drivers,
    effects,
    fields,
    forgetting,
    irregular,
    lags,
    long_tests,
    pages,
    panels,
    reading,
    recovery,
    scale,
    sweep,
    visitors,
    wide,
)
from benchmarks.runner import run

if __name__ == "__main__":
    speed = (sweep, scale, pages, visitors, lags, forgetting, fields, irregular, as_known, reading)
    run(
        *(
            each.main
            for each in (
                *speed,
                bands,
                calendars,
                claims,
                direct_links,
                drivers,
                wide,
                effects,
                panels,
                ahead,
                recovery,
                long_tests,
            )
        )
    )
