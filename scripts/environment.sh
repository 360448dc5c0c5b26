# Sourced by the other scripts, from the project's root. Makes .venv and checks the system libraries.

# Without cached bytecode, every process spends seconds compiling the libraries again.
unset PYTHONDONTWRITEBYTECODE

say() { printf '%s\n' "$*" >&2; }

find_python() {
    local candidate
    for candidate in python3.11 python3 python3.12 python3.13; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    say "Rocío needs Python 3.11 or later, and none is on PATH."
    return 1
}

# uv installs in seconds; pip is the fallback, since it alone reads a site's pip.conf.
install_packages() {
    .venv/bin/uv pip install --quiet --python .venv/bin/python "$@" 2>/dev/null ||
        .venv/bin/python -m pip install --quiet --disable-pip-version-check "$@"
}

# Usage: make_environment runtime|dev|bench. Does nothing while the pins and the folder are unchanged.
make_environment() {
    local pins="scripts/requirements/$1.txt" stamp=".venv/$1.stamp" wanted python
    wanted=$({ pwd -P; cat "$pins" pyproject.toml; } | cksum)
    if [ -x .venv/bin/python ] && [ "$(cat "$stamp" 2>/dev/null)" = "$wanted" ]; then
        return
    fi
    say "Installing the pinned $1 packages in .venv ..."
    if ! .venv/bin/python -m pip --version >/dev/null 2>&1; then
        python=$(find_python)
        if ! "$python" -m venv --clear .venv; then
            say "Python could not make an environment. On Debian or Ubuntu: sudo apt-get install python3-venv"
            return 1
        fi
    fi
    install_packages --require-hashes -r scripts/requirements/installer.txt
    install_packages --require-hashes -r "$pins"
    install_packages --no-deps --editable .
    echo "$wanted" >"$stamp"
}

# Runs a command as root where that needs no password, and fails otherwise.
as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo -n "$@" 2>/dev/null; fi
}

apt_install() {
    as_root apt-get update -qq &&
        as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

# Fails only where PDFs cannot be made at all.
ensure_pdf_libraries() {
    local packages
    packages=$(.venv/bin/python -m lab.pdf.libraries --debian-packages)
    if [ -n "$packages" ] && command -v apt-get >/dev/null && as_root true; then
        say "Installing the system libraries for PDFs: $packages"
        # shellcheck disable=SC2086
        apt_install $packages || say "They could not be installed."
    fi
    .venv/bin/python -m lab.pdf.libraries
}
