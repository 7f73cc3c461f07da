#!/bin/sh
# Give this user a menu entry, an icon and file types for penmath.
# Usage: install-desktop.sh [PROGRAM]    (default: the penmath on the PATH, or else this clone's)
set -eu
here=$(dirname "$(realpath "$0")")
program=$(realpath -s "${1:-$(command -v penmath || echo "$here/../.venv/bin/penmath")}")
share=${XDG_DATA_HOME:-$HOME/.local/share}
[ -x "$program" ] || { echo "$program: no such program; install penmath first" >&2; exit 2; }

install -Dm644 "$here/../resources/icons/penmath.svg" "$share/icons/hicolor/scalable/apps/penmath.svg"
install -Dm644 "$here/penmath-mime.xml" "$share/mime/packages/penmath.xml"
mkdir -p "$share/applications"
{
    grep -v '^Exec=' "$here/penmath.desktop"
    printf 'Exec="%s" %%f\n' "$program"
} >"$share/applications/penmath.desktop"

if command -v update-mime-database >/dev/null; then update-mime-database "$share/mime"; fi
if command -v update-desktop-database >/dev/null; then update-desktop-database "$share/applications"; fi
