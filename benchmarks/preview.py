"""A file's page in the app, for a log of a million rows against one of fifty thousand."""

import gzip
import tempfile
from pathlib import Path
from statistics import median
from urllib.request import urlopen

from gridkeeper.app.server import serving
from gridkeeper.examples.utility import generate

from timing import seconds, verdict

SHORT, LONG = 50_000, 1_000_000
REPEATS = 5


def main(folder: Path) -> None:
    log = generate(faults_a_year=80).outages.sample(LONG, seed=1).sort("start")
    for rows in (SHORT, LONG):
        part = log.head(rows)
        part.write_csv(folder / f"{rows}.csv", datetime_format="%F %T")
        part.write_parquet(folder / f"{rows}.parquet")
        part.write_excel(folder / f"{rows}.xlsx")
        text = (folder / f"{rows}.csv").read_bytes()
        (folder / f"{rows}.csv.gz").write_bytes(gzip.compress(text, 1))

    with serving(folder, 0) as guard:

        def page(path: str, name: str) -> float:
            (folder / name).touch()  # so that the app reads it afresh
            address = guard.address.replace("/?", f"{path}?name={name}&")
            return seconds(lambda: urlopen(address).read())

        for ending in ("csv", "csv.gz", "parquet", "xlsx"):
            names = [f"{rows}.{ending}" for rows in (SHORT, LONG)]
            short, long = (median(page("/file", name) for _ in range(REPEATS)) for name in names)
            totals = page("/file/check", names[1])
            print(f"{ending}: columns in {short:.2f} s and {long:.2f} s; totals in {totals:.1f} s")
            verdict("  20 times the rows, as a ratio of times", long / short, at_most=1.5)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
