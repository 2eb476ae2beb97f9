"""The `fapcore` command: one module a subcommand, each of which only calls the API."""

from fapcore._cli.starting import Loading

with Loading():
    import click

    import fapcore._api
    from fapcore._cli import check, compare, convert, explain, generate, info, new, replan, solve
    from fapcore._cli.program import Program


@click.group(
    cls=Program,
    commands=[
        module.command
        for module in (new, solve, check, explain, replan, info, compare, generate, convert)
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    invoke_without_command=True,
    subcommand_metavar="COMMAND [ARGS]...",
    epilog="Exit status: 0 done, 1 hard constraints remain broken, 2 bad input, 130 interrupted.",
)
@click.version_option(fapcore.__version__, prog_name="fapcore", message="%(prog)s %(version)s")
@click.pass_context
def main(context: click.Context) -> None:
    """Give each radio link a frequency so that interference is least.

    Start with `fapcore new --help`. `fapcore solve --help` explains the tables and the figures.
    """
    if context.invoked_subcommand is None:
        click.echo(context.get_help())
