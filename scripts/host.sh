# shellcheck shell=bash
# What the scripts need from the host. Source this file.

# Debian keeps ip, depmod and modprobe off an ordinary user's path.
PATH=$PATH:/usr/sbin:/sbin

as_root() {
	if [ "$(id -u)" = 0 ]; then
		"$@"
	elif command -v sudo >/dev/null; then
		sudo "$@"
	else
		echo "This needs root, and there is no sudo. As root, run: $*" >&2
		return 1
	fi
}

# need_packages PACKAGE...: installs those that are missing.
need_packages() {
	local package missing=()

	if ! command -v dpkg-query >/dev/null; then
		echo "This is not Debian; assuming that the equivalents of these are installed: $*" >&2
		return 0
	fi
	for package; do
		dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null |
			grep -qx installed || missing+=("$package")
	done
	[ ${#missing[@]} -gt 0 ] || return 0

	echo "Installing ${missing[*]}" >&2
	# One unreachable repository fails the update, and need not fail the installation.
	as_root apt-get -qq update </dev/null >&2 || true
	as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120 install \
		--no-install-recommends "${missing[@]}" </dev/null >/dev/null
}

# What the programs link with. scripts/debian/control repeats them.
library_packages=(libconfig-dev libjansson-dev libmicrohttpd-dev libmodbus-dev libncurses-dev
	libpcap-dev libsocketcan-dev libsystemd-dev)

# need_build_packages [PACKAGE...]: what `make` needs, and any more.
need_build_packages() {
	need_packages gcc make libc6-dev linux-libc-dev pkgconf "${library_packages[@]}" "$@"
}

# This machine's release of Debian, or 12 on another system.
debian_release() {
	grep -soE '^1[123]\b' /etc/debian_version || echo 12
}

# debian_codename RELEASE
debian_codename() {
	case $1 in
	11) echo bullseye ;;
	12) echo bookworm ;;
	13) echo trixie ;;
	*) echo "The release of Debian must be 11, 12 or 13, not '$1'." >&2 && return 1 ;;
	esac
}

# Prints a command that runs its arguments in a new network namespace, where they can make a vcan
# interface. Fails if the kernel has no vcan, or this user may not. Needs iproute2.
vcan_namespace() {
	local isolate

	for isolate in "unshare --net" "unshare --net --map-root-user" "sudo -n unshare --net"; do
		if $isolate ip link add type vcan 2>/dev/null; then
			echo "$isolate"
			return
		fi
	done
	return 1
}
