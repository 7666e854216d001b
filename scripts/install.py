"""Install the checkout, with the extras named, into the environment that runs this script.

uv does that several times faster than pip. It reads none of pip's settings, so it is handed those
that say where packages are. If it fails all the same, pip takes over.
"""

import ast
import os
import subprocess
import sys

PIP = (sys.executable, "-m", "pip", "--disable-pip-version-check")
INSTALL = ("install", "--quiet", "--constraint", "constraints.txt")
# These may hold passwords, so they go by the environment and not on a command line.
VARIABLES = {
    "index-url": "UV_DEFAULT_INDEX",
    "extra-index-url": "UV_INDEX",
    "trusted-host": "UV_INSECURE_HOST",
    "cert": "SSL_CERT_FILE",
    "client-cert": "SSL_CLIENT_CERT",
    "proxy": "ALL_PROXY",
}


def pip_settings(listing: str) -> dict[str, str]:
    """What holds for `pip install`, from the output of `pip config list`."""
    lines = [line.partition("=") for line in listing.splitlines()]
    return {
        key.removeprefix(section): " ".join(ast.literal_eval(value).split())
        for section in ("global.", "install.", ":env:.")
        for key, _, value in lines
        if key.startswith(section)
    }


def for_uv(settings: dict[str, str]) -> tuple[list[str], dict[str, str]]:
    """The options and environment variables that make uv look where pip would."""
    options = ["--index-strategy", "unsafe-best-match"]  # uv's name for pip's way
    for key in ("find-links", "constraint"):
        options += [f"--{key}={place}" for place in settings.get(key, "").split()]
    if settings.get("no-index", "").lower() in ("1", "true", "yes", "on"):
        options.append("--no-index")
    return options, {name: settings[key] for key, name in VARIABLES.items() if settings.get(key)}


def installed_by_uv(project: str) -> bool:
    if subprocess.run([*PIP, *INSTALL, "--only-binary", "uv", "uv"]).returncode:
        return False
    listing = subprocess.run([*PIP, "config", "list"], stdout=subprocess.PIPE, text=True).stdout
    options, variables = for_uv(pip_settings(listing))
    command = [sys.executable, "-m", "uv", "pip", *INSTALL, "--python", sys.executable, *options]
    done = subprocess.run([*command, "--editable", project], env=variables | dict(os.environ))
    return done.returncode == 0


if __name__ == "__main__":
    extras = ",".join(sys.argv[1:])
    project = f".[{extras}]" if extras else "."
    if not installed_by_uv(project):
        print("uv could not install the packages, so pip will.", file=sys.stderr, flush=True)
        sys.exit(subprocess.run([*PIP, *INSTALL, "--editable", project]).returncode)
