"""``infantcore replicate``."""

from pathlib import Path

import click

from infantcore._output import write_whole


@click.command()
@click.option(
    "--out",
    type=click.Path(dir_okay=False, writable=True, path_type=Path),
    metavar="FILE.csv",
    help="Write every number, printed and computed, with its grade, to this file.",
)
def replicate(out: Path | None) -> None:
    """Recompute the numbers printed in the papers, from the original data."""
    if out and not out.parent.is_dir():
        raise click.BadParameter(f"there is no folder {out.parent}.", param_hint="--out")
    from infantcore import replication

    record = replication.run()
    if out:
        write_whole(out, replication.to_csv(record).encode())
    reproduced, consistent, differ = (
        (record["grade"] == grade).sum() for grade in ("reproduced", "consistent", "differs")
    )
    click.echo(
        f"{record['agrees'].sum()} of {len(record)} printed numbers agree with ours. "
        f"{reproduced} are reproduced (to within one in the last digit), {consistent} are only "
        f"consistent (inside an interval or a wider tolerance), and {differ} differ (below). "
        f"{(record['setting'] != '').sum()} need a setting that the paper does not state."
    )
    for row in record[~record["agrees"]].itertuples():
        click.echo(f"  {row.id}: printed {row.printed}, computed {row.computed:.6g}")
    if out:
        click.echo(f"Wrote {out}")
