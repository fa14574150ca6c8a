# SPDX-License-Identifier: LGPL-2.1-or-later
# shellcheck shell=sh
# For scripts that run from a checkout. They set $root to its top, and source this file.
: "${root:?}"

# A compiler, which Debian takes for granted, and Build-Depends of debian/control. With "tests",
# also those that only the tests need. Alternatives come as one word, "a|b".
listed_packages() {
    printf '%s\n' gcc libc6-dev
    sed -n '/^Build-Depends:/,/^[A-Z][A-Za-z-]*:/s/^ //p' "$root/debian/control" |
        if [ "${1-}" = tests ]; then cat; else grep -v '<!nocheck>'; fi |
        sed '/^debhelper-compat/d; s/ <[^>]*>//g; s/ | /|/g; s/[ ,].*//'
}

install_missing() {
    command -v dpkg-query >/dev/null && command -v apt-get >/dev/null || return 0
    missing=
    installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' | sed -n 's/^installed //p')
    for package; do
        echo "$installed" | grep -qxF "$(echo "$package" | tr '|' '\n')" ||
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
        echo "Packages are missing, and there is no sudo. As root, run:" \
            "apt-get satisfy '$(echo "${missing# }" | sed 's/ /, /g')'" >&2
        return 1
    fi
    # One unreachable source need not matter: installing says so if it does.
    $as_root apt-get update -qq >&2 || true
    # shellcheck disable=SC2086 # one word a package
    $as_root DEBIAN_FRONTEND=noninteractive apt-get satisfy -qq -y --no-install-recommends \
        $missing >&2
}

quietly() {
    log=$("$@" 2>&1) || { echo "$log" >&2 && return 1; }
}

# What the build could find on this system. The text changes when a package comes, goes or changes.
system_state() {
    pkg-config --list-all 2>/dev/null | sort
    # shellcheck disable=SC2046 # one word a package
    dpkg-query -W $(listed_packages tests | tr '|' ' ') 2>/dev/null || true
}

# Meson looks for libraries and programs only when it configures, and leaves out the parts that lack
# one. So the folder is configured again whenever the system has changed, with its options kept.
configure_build() {
    state=$(system_state | cksum)
    if [ ! -f "$1/build.ninja" ]; then
        echo "Building in $1" >&2
        quietly meson setup "$1" "$root" || return 1
    elif [ "$state" != "$(cat "$1/system-state" 2>/dev/null)" ]; then
        # A folder that an older Meson made can only be wiped.
        { meson configure --clearcache "$1" && meson setup --reconfigure "$1" "$root"; } \
            >/dev/null 2>&1 || quietly meson setup --wipe "$1" "$root" || return 1
    else
        return 0
    fi
    echo "$state" >"$1/system-state"
}

# Installs what is missing, builds, and points GStreamer and PATH at the build.
prepare_build() {
    # shellcheck disable=SC2046 # one word a package
    install_missing $(listed_packages "$@")
    HUB75_BUILD=${HUB75_BUILD:-$root/build}
    configure_build "$HUB75_BUILD" || return 1
    quietly ninja -C "$HUB75_BUILD" || return 1
    export HUB75_BUILD
    export GST_PLUGIN_PATH="$HUB75_BUILD/gst${GST_PLUGIN_PATH:+:$GST_PLUGIN_PATH}"
    export PATH="$HUB75_BUILD/tools:$PATH"
}
