from .site import Site


def attach(site: Site) -> None:
    pass
