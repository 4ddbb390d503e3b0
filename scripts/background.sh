# shellcheck shell=bash
# Programs that a script runs in the background, and that end with it. Source this file.

started=()

clean_up() {
	local i

	# Last first, so that the daemon can still reach its starter.
	for ((i = ${#started[@]} - 1; i >= 0; i--)); do
		kill "${started[i]}" 2>/dev/null || true
		wait "${started[i]}" || true
	done
	rm -rf "$work"
}

# start LOG READY-TEXT COMMAND...: runs a program in the background until its log has the text.
start() {
	: >"$1"
	"${@:3}" </dev/null >>"$1" 2>&1 &
	started+=($!)
	until grep -q "$2" "$1"; do
		kill -0 $! 2>/dev/null || { cat "$1" >&2 && exit 1; }
		sleep 0.05
	done
}

# Sets $work to a directory that is removed, and the programs ended, however the script ends.
make_work_directory() {
	work=$(mktemp -d)
	trap clean_up EXIT
	trap 'exit 130' INT TERM HUP
}
