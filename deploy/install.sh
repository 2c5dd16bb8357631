#!/bin/bash
# Installs or upgrades PeakPi on Raspberry Pi OS. Running it again changes only what differs.
set -euo pipefail
umask 022

usage() {
    cat <<'TEXT'
Usage: sudo deploy/install.sh [--config FILE] [--wheels DIR] [--dry-run]

  --config FILE  the instrument file; needed the first time, kept after that
  --wheels DIR   install from this folder of wheels, with no internet
  --dry-run      check everything in a temporary folder, and list the changes without making them
TEXT
}

# The tests put a scratch tree here. Every path, and every program that changes the system, is taken from inside it.
root=${PEAKPI_ROOT:-}
here=$(cd "$(dirname "$0")" && pwd)
opt=$root/opt/peakpi
data=$root/var/lib/peakpi
backups=$root/var/backups/peakpi
installed_config=$root/etc/peakpi/instrument.toml
config_txt=$root/boot/firmware/config.txt
unit=$root/etc/systemd/system/peakpi.service
watchdog=$root/etc/systemd/system.conf.d/peakpi-watchdog.conf
clock_rule=$root/etc/polkit-1/rules.d/50-peakpi-clock.rules
config=$installed_config wheels='' dry_run='' backup='' unfinished=''

fail() { echo "install.sh: $*" >&2; exit 2; }
system() { PATH=$root/usr/sbin:$root/usr/bin "$@"; }
change() { local line=$*; if [[ $dry_run ]]; then echo "would run: ${line#system }"; else "$@"; fi; }
probe() { "$release/bin/python" -I -B "$here/probe.py" "$@"; }

read_options() {
    while (($#)); do
        case $1 in
            --config | --wheels)
                [[ -e ${2:-} ]] || fail "$1 ${2:-}: no such file or folder"
                if [[ $1 == --config ]]; then config=$(realpath "$2"); else wheels=$(realpath "$2"); fi
                shift ;;
            --dry-run) dry_run=yes ;;
            -h | --help) usage; exit ;;
            *) fail "$1 is not an option: see --help" ;;
        esac
        shift
    done
}

check_machine() {
    [[ -f $config_txt && $(<"$root/etc/os-release") =~ VERSION_CODENAME=\"?(bookworm|trixie) ]] ||
        fail "this needs Raspberry Pi OS Bookworm or Trixie; elsewhere, try \`make run\`"
    [[ $(system dpkg --print-architecture) == arm64 ]] || fail "this needs the 64-bit Raspberry Pi OS"
    [[ -w $root/etc ]] || fail "this needs root: run it with sudo"
    [[ -f $config ]] || fail "no instrument file: copy one from $here/instruments, edit it, and pass it with --config"
}

need_packages() {
    local package missing=()
    for package; do
        [[ $(system dpkg --status "$package" 2>/dev/null) == *'ok installed'* ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    [[ ! $wheels ]] || fail "with no internet, first install these from their .deb files: ${missing[*]}"
    change system apt-get update -qq
    change system apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# A release is named after all that it is made from, so the same input is never installed twice.
name_release() {
    if [[ $wheels ]]; then
        local found=("$wheels"/peakpi-*.whl)
        [[ ${#found[@]} == 1 && -f ${found[0]} ]] || fail "$wheels must hold exactly one peakpi-*.whl"
        package=${found[0]}
        contents() { cd "$wheels" && sha256sum -- *.whl; }
    else
        package=$(dirname "$here")
        contents() {
            cd "$package" && find pyproject.toml edge hal methods web -type f ! -name '*.pyc' -exec sha256sum {} +
        }
    fi
    release_name=$({ system python3 --version; contents | LC_ALL=C sort; } | sha256sum | cut -c1-12)
    release=$opt/releases/$release_name
}

pip_install() {
    local source=()
    [[ ! $wheels ]] || source=(--no-index --find-links "$wheels")
    "$release/bin/python" -m pip install --quiet --disable-pip-version-check "${source[@]}" "$1" ||
        fail "pip could not install $1: see its message above. The installed PeakPi is untouched"
}

# Built beside the running release, which goes on working whatever happens here.
build_release() {
    if [[ ! -e $release/.built ]]; then
        [[ ! $dry_run ]] || release=$scratch/release
        echo "Building release $release_name; this takes a few minutes."
        unfinished=$release
        system python3 -m venv --clear "$release" || fail "Python could not make $release: is python3-venv installed?"
        pip_install "${package}[mqtt]"
        sync -f "$release"
        touch "$release/.built"
        unfinished=''
    fi
}

add_backend() {
    [[ ! -e $release/.$backend ]] || return 0
    case $backend in
        blinka) change pip_install "${package}[blinka]" ;;
        rpi)
            need_packages python3-spidev python3-rpi-lgpio
            change system python3 -m venv --system-site-packages "$release" ;;
    esac
    change sync -f "$release"
    change touch "$release/.$backend"
}

# Renaming a finished copy leaves the old file or the new one after a power cut, never half of one.
put() {
    cmp -s "$1" "$2" && return
    if [[ $dry_run ]]; then
        echo "would write: $2"
        [[ ! -f $2 ]] || diff "$2" "$1" || true
        return
    fi
    mkdir -p "$(dirname "$2")"
    [[ ! -f $2 || ! ${3:-} ]] || cp "$2" "$2.before-peakpi"
    cat "$1" >"$2.new"
    sync "$2.new"
    mv "$2.new" "$2"
    echo "Wrote $2"
}

link() {
    [[ $(readlink "$2") != "$1" ]] || return 0
    change mkdir -p "$(dirname "$2")"
    change ln -sfn "$1" "$2.new"
    change mv -T "$2.new" "$2"
}

make_user() {
    system getent passwd peakpi >/dev/null ||
        change system useradd --system --user-group --groups spi,gpio --home-dir /var/lib/peakpi \
            --shell /usr/sbin/nologin peakpi
    local folder
    for folder in "$data" "$backups"; do
        [[ -d $folder ]] || change system install -d -o peakpi -g peakpi -m 750 "$folder"
    done
}

# Stopped first, so that the pins of the old instrument file are the ones driven low.
stop_and_back_up() {
    [[ -f $unit ]] || return 0
    if [[ -S $data/realtime.sock && $(probe state "$data") == busy ]]; then
        fail "a run or an autotune is in progress: let it end, then try again"
    fi
    change system systemctl stop peakpi.service
    [[ $previous && $previous != "$release_name" && $(ls -A "$data") ]] || return 0
    backup=$backups/before-$release_name-$(date +%Y%m%d-%H%M%S).zip
    change system runuser -u peakpi -- "$opt/current/bin/peakpi" backup --data "$data" "$backup" && return
    system systemctl start peakpi.service || true
    fail "the backup failed, so the installed release stays: see the message above"
}

remove_old_releases() {
    [[ $previous != "$release_name" ]] || return 0
    local folder
    for folder in "$opt"/releases/*/; do
        case $(basename "$folder") in
            "$release_name" | "$previous" | '*') ;;
            *) change rm -rf "$folder" ;;
        esac
    done
}

start() {
    change system systemctl daemon-reload
    change system systemctl enable --quiet peakpi.service
    if [[ $dry_run ]]; then
        echo "Dry run: nothing was changed."
    elif [[ -e $root/run/peakpi-needs-reboot ]]; then
        echo "Installed. Reboot to apply the SPI, pin and watchdog settings; PeakPi then starts by itself."
    elif system systemctl start peakpi.service; then
        echo "PeakPi is running."
    else
        fail "PeakPi did not start: see \`journalctl -u peakpi\`.${backup:+ The data as it was is in $backup}"
    fi
}

main() {
    read_options "$@"
    check_machine
    exec 9<"$root/etc/os-release"
    flock -n 9 || fail "another install.sh is running"
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch" ${unfinished:+"$unfinished"}' EXIT
    need_packages python3-venv polkitd
    name_release
    build_release
    backend=$(probe plan "$config" "$config_txt" "$scratch/config.txt") || exit 2
    add_backend
    previous=$(basename "$(readlink "$opt/current")")

    local boot_differs=''
    cmp -s "$scratch/config.txt" "$config_txt" && cmp -s "$here/peakpi-watchdog.conf" "$watchdog" || boot_differs=yes
    if [[ $boot_differs || $previous != "$release_name" ]] ||
        ! cmp -s "$config" "$installed_config" || ! cmp -s "$here/peakpi.service" "$unit"; then
        stop_and_back_up
    fi
    make_user
    # /run is emptied by the reboot.
    [[ ! $boot_differs ]] || change touch "$root/run/peakpi-needs-reboot"
    put "$scratch/config.txt" "$config_txt" keep
    put "$config" "$installed_config" keep
    put "$here/peakpi.service" "$unit"
    put "$here/peakpi-watchdog.conf" "$watchdog"
    put "$here/peakpi-clock.rules" "$clock_rule"
    link "releases/$release_name" "$opt/current"
    link /opt/peakpi/current/bin/peakpi "$root/usr/local/bin/peakpi"
    remove_old_releases
    start
}

main "$@"
