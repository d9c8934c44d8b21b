import click


@click.command()
def certify() -> None:
    raise NotImplementedError
