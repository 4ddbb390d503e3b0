#!/usr/bin/env bash
# For scripts/with-debian --bare, where the package gets only what its dependencies bring.
set -euo pipefail
[ -n "${WITH_DEBIAN-}" ] || { echo "Run this in scripts/with-debian --bare." >&2 && exit 2; }

install_packages() {
	DEBIAN_FRONTEND=noninteractive apt-get -qq install "$@" >/dev/null
}

apt-get -qq update
install_packages ./build/deb/devicenetd_*_"$(dpkg --print-architecture)".deb
dpkg-query -W -f 'Depends: ${Depends}\n' devicenetd
getent passwd devicenetd devicenetd-page

# The package is linked with -z now, so a missing symbol would stop these.
for main in daemon/*/main.c; do
	"$(basename "$(dirname "$main")")" --version
done

cd /tmp
mkdir build
examples=/usr/share/doc/devicenetd/examples
exec {log}< <(exec timeout 120 devicenetd -c $examples/benshaw-micro2.conf 2>&1)
daemon=$!
grep -q 'on line' <&"$log"
devicenet-master -i unix:build/bus --quick run $examples/benshaw-micro2.dns
devicenetctl -s build/state/control status
kill "$daemon"
wait "$daemon"

# systemd only warns of a key that it does not know.
install_packages systemd
systemd-analyze verify --man=no devicenetd{,-page}{,@line2}.service 2>&1 |
	awk '/devicenet/ { print; bad = 1 } END { exit bad }'

apt-get -qq purge devicenetd >/dev/null
test ! -e /etc/devicenetd/devicenetd.conf
