# shellcheck shell=bash
# Bash completion for devicenetd, devicenetctl, devicenet-master and devicenet-sim.
# Options and commands are read from --help. No bus or daemon is asked.

_devicenet_offer() {
	local word

	for word; do
		[[ $word != "$current"* ]] || COMPREPLY+=("$word")
	done
}

_devicenet_offer_files() {
	compopt -o filenames 2>/dev/null
	mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -f -- "$current")
}

_devicenet_can_interfaces() {
	grep -lx 280 /sys/class/net/*/type 2>/dev/null | cut -d / -f 5
}

_devicenet_maps() {
	local path

	path=$(realpath -- "$(type -P "$program")" 2>/dev/null)
	for path in "${path%/*}"/../{share/devicenetd,conf}/maps/*.conf; do
		[ ! -e "$path" ] || basename "$path" .conf
	done
}

# The command among the words so far, if any.
_devicenet_command() {
	local word

	for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
		! grep -qxF -- "$word" <<<"$commands" || { echo "$word" && return; }
	done
}

# shellcheck disable=SC2046,SC2086 # the lists are meant to be split
_devicenet() {
	local program=${1/#\~\//$HOME/} current=$2 previous=$3 help commands=

	COMPREPLY=()
	help=$("$program" --help 2>/dev/null | sed '/^Examples:/,$d')
	case ${program##*/} in
	devicenetctl | devicenet-master)
		commands=$(grep -oP '^  \K[a-z][a-z|-]*' <<<"$help" | tr '|' '\n' | sort -u)
		;;
	esac

	case ${program##*/}:$previous in
	*:-i | *:--interface | *:--can) _devicenet_offer $(_devicenet_can_interfaces) ;;
	*master:--connect) _devicenet_offer auto ucmm group2 ;;
	*:--parity) _devicenet_offer none even odd ;;
	*:--baud) _devicenet_offer 1200 2400 4800 9600 19200 38400 57600 115200 230400 ;;
	*:--do) _devicenet_offer unit $(grep -oP '^  \K[a-z][a-z-]*' <<<"$help") ;;
	*:--stop-bits) _devicenet_offer 1 2 ;;
	*:--map)
		_devicenet_offer $(_devicenet_maps)
		[[ $current != *[./]* ]] || _devicenet_offer_files
		;;
	devicenetd:-c | *:--config | *:--pty | *:--device | *:-s | *:--socket | *:-e | *master:--eds | \
		*master:--log | *master:--junit)
		_devicenet_offer_files
		;;
	*)
		if [[ $previous = -* ]] && grep -qP -- " \Q$previous\E(, --[a-z-]+)? [A-Z]{2}" <<<"$help"; then
			return # a value that only the user knows
		elif [[ $current = -* || -z $commands ]]; then
			_devicenet_offer $(grep -oP -- '(?<![\w-])--[a-z][a-z-]*' <<<"$help" | sort -u)
			return
		fi
		case $(_devicenet_command) in
		"") _devicenet_offer $commands ;;
		run | check | decode | replay | save | restore) _devicenet_offer_files ;;
		esac
		;;
	esac
}

complete -F _devicenet devicenetd devicenetctl devicenet-master devicenet-sim
