# SPDX-License-Identifier: LGPL-2.1-or-later
# shellcheck shell=sh
# For scripts that run from a checkout. They set $root to its top, and source this file.
: "${root:?}"

# A compiler, which Debian takes for granted, and Build-Depends of debian/control. With "tests",
# also those that only the tests need.
listed_packages() {
    printf '%s\n' gcc libc6-dev
    sed -n '/^Build-Depends:/,/^[A-Z][A-Za-z-]*:/s/^ //p' "$root/debian/control" |
        if [ "${1-}" = tests ]; then cat; else grep -v '<!nocheck>'; fi |
        sed '/^debhelper-compat/d; s/[ ,].*//'
}

install_missing() {
    command -v dpkg-query >/dev/null && command -v apt-get >/dev/null || return 0
    missing=
    for package; do
        dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
            missing="$missing $package"
    done
    [ -n "$missing" ] || return 0
    if [ "$(id -u)" -eq 0 ]; then
        as_root='env'
        echo "Installing missing packages:$missing" >&2
    elif command -v sudo >/dev/null; then
        as_root='sudo env'
        echo "These packages are missing, and will be installed with sudo:$missing" >&2
    else
        echo "Packages are missing, and there is no sudo. As root, run: apt-get install$missing" >&2
        return 1
    fi
    # One unreachable source need not matter: installing says so if it does.
    $as_root apt-get update -qq >&2 || true
    # shellcheck disable=SC2086 # one word a package
    $as_root DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends \
        $missing >&2
}

# Installs what is missing, builds, and points GStreamer and PATH at the build.
prepare_build() {
    # shellcheck disable=SC2046 # one word a package
    install_missing $(listed_packages "$@")
    HUB75_BUILD=${HUB75_BUILD:-$root/build}
    if [ ! -f "$HUB75_BUILD/build.ninja" ]; then
        echo "Building in $HUB75_BUILD" >&2
        log=$(meson setup "$HUB75_BUILD" "$root" 2>&1) || { echo "$log" >&2 && return 1; }
    fi
    log=$(ninja -C "$HUB75_BUILD" 2>&1) || { echo "$log" >&2 && return 1; }
    export HUB75_BUILD
    export GST_PLUGIN_PATH="$HUB75_BUILD/gst${GST_PLUGIN_PATH:+:$GST_PLUGIN_PATH}"
    export PATH="$HUB75_BUILD/tools:$PATH"
}
