# shellcheck shell=bash
# What every script shares. Source it.

set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
cache=${XDG_CACHE_HOME:-$HOME/.cache}/icnplan
venv=$cache/venv
# The flags that add CBC and SCIP to the default engine.
all_engines=(--locked --features "cbc,scip")
# The commit of the last release.
last_release=f864a82
export root cache venv all_engines last_release

# rustup's installer leaves cargo off PATH until the next login.
command -v cargo >/dev/null || PATH=${CARGO_HOME:-$HOME/.cargo}/bin:$PATH

say() {
    printf '==> %s\n' "$*" >&2
}

die() {
    printf 'error: %s\n' "$*" >&2
    exit 1
}

# Runs cargo in the checkout, wherever the script was started.
cargo_here() {
    (cd "$root" && cargo "$@")
}

host_triple() {
    rustc -vV | sed -n 's/^host: //p'
}

target_directory() {
    cargo_here metadata --no-deps --format-version 1 | jq -r .target_directory
}

# Prints "NAME VERSION FOLDER" for each crate that the build with all engines can use.
crate_sources() {
    cargo_here metadata "${all_engines[@]}" --format-version 1 --filter-platform "$(host_triple)" |
        jq -r '.packages[] | "\(.name) \(.version) \(.manifest_path | rtrimstr("/Cargo.toml"))"'
}

# add_crate_notices FOLDER [CARGO_FLAG...]
# Copies there the licence notices of HiGHS and of the crates that are linked.
add_crate_notices() {
    local name version folder notices=$1
    cargo_here tree "${all_engines[@]}" "${@:2}" --edges normal,no-proc-macro --prefix none \
        --no-dedupe --format '{p} {l}' | grep -v '^icnplan' | sort -u >"$notices/crates.txt"
    while read -r name version folder; do
        grep -q "^$name v$version " "$notices/crates.txt" || continue
        find "$folder" -maxdepth 1 -type f -iregex '.*/\(licen[cs]e\|copying\|notice\)[^/]*' \
            -exec install -D -m 644 -t "$notices/crates/$name-$version" {} +
        if [[ $name == highs-sys ]]; then
            install -D -m 644 -t "$notices/highs" "$folder"/HiGHS/{LICENSE.txt,THIRD_PARTY_NOTICES.md}
        fi
    done < <(crate_sources)
}

# Makes a folder, $scratch, that is removed when the script ends.
make_scratch() {
    scratch=$(mktemp -d)
    trap 'rm -rf --one-file-system "$scratch"' EXIT
}

as_root() {
    if ((EUID == 0)); then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        die "there is no sudo here; as root, run: $*"
    fi
}

# Installs those of these Debian packages that are missing.
need_packages() {
    if ! command -v apt-get >/dev/null; then
        say "no apt here, so assuming that you have the likes of: $*"
        return
    fi
    local package missing=()
    for package; do
        dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -x installed >/dev/null ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    say "installing Debian packages: ${missing[*]}"
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
    as_root "${apt[@]}" update >&2 || say "apt-get update failed; trying the lists already here"
    as_root "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null
}
