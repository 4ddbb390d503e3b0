// The daemon's values, as a person would say them.

/** @type {(name: string) => string} */
export const spaced = name => name.replace(/_/g, " ");

/** @type {(text: string) => string} */
export const capital = text => text.charAt(0).toUpperCase() + text.slice(1);

/** @type {(text: string) => string} */
export const sentence = text => capital(text).replace(/([^.!?])$/, "$1.");

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** @type {(value: number) => string} */
export const number = value => String(Number.isInteger(value) ? value : +value.toPrecision(6));

/** @type {(value: number) => string} */
const twoDigits = value => String(value).padStart(2, "0");

/** @type {(time: Date) => string} */
export const clock = time =>
	[time.getHours(), time.getMinutes(), time.getSeconds()].map(twoDigits).join(":");

/**
 * In the reader's time zone, and without the date if that is today's.
 *
 * @param {string} iso
 */
export function when(iso) {
	const time = new Date(iso);
	const date = [time.getFullYear(), time.getMonth() + 1, time.getDate()].map(twoDigits);

	if (time.toDateString() === new Date().toDateString())
		return clock(time);
	return `${date.join("-")} ${clock(time)}`;
}

/** @type {(node: GatewayNode) => string} */
export const current = ({ starter }) =>
	starter.current === null ? "" : `${starter.current.toFixed(1)} A`;

/** @type {(node: GatewayNode) => string} */
export const state = ({ starter }) =>
	capital(spaced(starter.state)) + (starter.state === "silent" ? "" :
		(starter.local ? ", in local" : "") + (starter.warning ? ", with a warning" : ""));

/**
 * Such as "Ground fault (code 27)". A silent starter has none: the gateway has made its fault up.
 *
 * @param {GatewayNode} node
 */
export function fault({ starter }) {
	if (!starter.fault || starter.state === "silent")
		return "";

	const { cause, code } = starter.fault;
	const words = spaced(cause).replace(/\b(scr|l\d)\b/g, word => word.toUpperCase());

	return capital(words) + (code ? ` (code ${code})` : "");
}

/**
 * Such a node is healthy, but it explains a motor that does not start.
 *
 * @param {GatewayNode} node
 */
export const lacksMaster = node => node.state === "on_line" && node.master === null;

/**
 * @param {GatewayNode} node
 * @returns {Tone}
 */
export function tone({ healthy, starter }) {
	if (!healthy)
		return "fault";
	if (starter.warning || starter.state === "not_ready")
		return "caution";
	return starter.running ? "running" : "still";
}
