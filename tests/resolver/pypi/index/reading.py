def versions(index, name="app"):
    return [str(release.version) for release in index.releases(name)]


def needs(index, name="app"):
    """The requirements of the newest release."""
    return list(map(str, index.metadata(index.releases(name)[-1]).requires))


def with_login(url, login):
    return url.replace("://", f"://{login}@")
