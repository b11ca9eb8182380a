#!/bin/sh
# Adds CALP to this user's application menu, and makes it open .calp files. --remove undoes that.
# In a bundle it registers the bundle's program; in a checkout, the calp-gui on the PATH.
set -eu

here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$data/applications/calp.desktop
file_type=$data/mime/packages/calp.xml
icon=$data/icons/hicolor/scalable/apps/calp.svg

if [ "${1:-}" = --remove ]; then
    rm -f "$entry" "$file_type" "$icon"
    outcome="CALP is no longer in the application menu."
else
    program=$(dirname "$here")/calp-gui
    picture=$here/calp.svg
    if [ ! -x "$program" ]; then
        picture=$here/../../resources/icons/calp.svg
        program=$(command -v calp-gui) || {
            echo "calp-gui is not on the PATH. Install it first, with: pip install ." >&2
            exit 1
        }
    fi
    # The Desktop Entry Specification escapes twice: for the argument, then for the string.
    quoted=$(printf '%s' "$program" | sed -e 's/["`$\\]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
    install -D -m 644 "$here/calp.xml" "$file_type"
    install -D -m 644 "$picture" "$icon"
    mkdir -p "$data/applications"
    { grep -v '^Exec=' "$here/calp.desktop" && printf 'Exec="%s" %%f\n' "$quoted"; } >"$entry"
    outcome="CALP is now in the application menu, and opens .calp files."
fi

if [ -d "$data/mime" ] && command -v update-mime-database >/dev/null; then
    update-mime-database "$data/mime"
fi
if [ -d "$data/applications" ] && command -v update-desktop-database >/dev/null; then
    update-desktop-database "$data/applications"
fi
echo "$outcome"
