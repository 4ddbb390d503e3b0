// One node: how it is now, why it stopped, its last start, its I/O data and its log.

import { html } from "./dom.js";
import { busNotice, facts, nameplate, notice, panel, remark } from "./parts.js";
import { plot } from "./plot.js";
import * as words from "./words.js";

/** @type {Record<string, string>} */
const KINDS = { stop: "Stop", trip: "Trip", loss: "Loss", refused: "Refused start" };

/** @param {GatewayNode} node */
const connections = node =>
	node.connections.map(({ type, state, packet_rate_ms: rate }) =>
		`${type} ${words.spaced(state)}${rate ? ` (${rate} ms)` : ""}`).join(", ") || "none";

/** @param {GatewayNode} node */
const heading = node =>
	html("section", { class: `card ${words.tone(node)}` },
		...nameplate(node, "h1"),
		facts([
			["Profile", node.profile],
			["DeviceNet", node.lingering ? "removed by a reload" : words.spaced(node.state)],
			["Master", node.master === null ? "none" : `MAC ID ${node.master}`],
			["Connections", connections(node)],
			["Starter", `${node.backend.health}: ${node.backend.description}`],
		]));

/** @param {Incident} incident */
const incidentItem = ({ time, kind, count, cause, check, before }) =>
	html("article", { id: `${kind}-${time}` },
		html("h3", {},
			html("span", { class: `kind ${kind}` }, KINDS[kind] || kind),
			html("time", { datetime: time }, words.when(time))),
		count > 1 && remark(`This is the last of ${count} in a row.`),
		html("p", { class: "reason" }, words.sentence(cause)),
		check && html("p", {}, html("b", {}, "What to check: "), words.sentence(check)),
		before.length > 0 && html("details", {},
			html("summary", {}, "The seconds before"),
			html("table", {}, ...before.map(({ seconds, what, text }) =>
				html("tr", {},
					html("td", { class: "number" }, `${seconds.toFixed(2)} s`),
					html("td", { class: "what" }, what),
					html("td", {}, text))))));

/** @type {(incidents: Incident[], isRunning: boolean) => Element} */
const why = ([newest, ...earlier], isRunning) =>
	panel("why", "Why it stopped",
		newest && isRunning && html("p", { class: "reason" }, "The motor is running now."),
		newest ? incidentItem(newest) : remark("The daemon has seen no stop, trip or loss."),
		earlier.length > 0 && html("details", { id: "earlier" },
			html("summary", {}, words.counted(earlier.length, "earlier event")),
			...earlier.map(incidentItem)));

/** @param {IoField} field */
function fieldRow({ name, bit, bits, value, unit, text }) {
	const isFlag = bits === 1;
	const shown = isFlag ? (value ? "ON" : "off") : text || `${words.number(value)} ${unit}`;

	return html("tr", { class: !isFlag ? "value" : value ? "on" : "off" },
		html("td", { class: "number", title: "byte.bit" }, `${Math.floor(bit / 8)}.${bit % 8}`),
		html("th", { scope: "row" }, name),
		html("td", {}, html("span", {}, shown.trim())));
}

/** @type {(id: string, title: string, side: IoSide | null) => Element} */
const ioSide = (id, title, side) =>
	html("div", { id },
		html("h3", {}, title),
		remark(side ? `Assembly ${side.assembly}: ${side.bytes.replace(/(\w\w)(?=\w)/g, "$1 ")}`
			: "There is no I/O connection."),
		side && html("table", { class: "fields" }, ...side.fields.map(fieldRow)),
		side && Boolean(side.omitted) && remark(`It has ${side.omitted} more fields.`));

/** @param {Details["events"]} events */
const log = events =>
	html("table", {}, ...[...events].reverse().map(({ time, level, node, message }) =>
		html("tr", {},
			html("td", { class: "number" }, words.when(time)),
			html("td", {},
				level !== "info" && html("b", {}, `${level}: `),
				node ? message.replace(`${node}: `, "") : message))));

/** @type {(details: Details, isRunning: boolean) => Element[]} */
const panels = ({ incidents, curves, input, output, events }, isRunning) => [
	html("div", {},
		why(incidents, isRunning),
		panel("curve", "Current through the last start", ...curves.map(plot))),
	html("div", {},
		panel("io", "I/O bits", html("div", { class: "sides" },
			ioSide("outputs", "From the PLC", output),
			ioSide("inputs", "To the PLC", input))),
		panel("log", "Log, newest first",
			events.length > 0 ? log(events) : remark("The log has no recent line about it."))),
];

/**
 * @param {Status} status
 * @param {string} name
 * @param {import("./feed.js").Feed<Details>} feed
 */
export function nodeView(status, name, feed) {
	// After a reload, an old node may linger under the name of a new one.
	const nodes = status.nodes.filter(node => node.name === name);
	const details = feed.fresh();

	return html("div", { id: "node" },
		html("a", { class: "back", href: "#" }, "‹ All nodes"),
		busNotice(status.bus),
		...nodes.map(heading),
		nodes.length === 0 && notice("No such node", `The daemon has no node named "${name}".`),
		nodes.length > 0 && !details &&
			remark(words.sentence(feed.refusal || "waiting for this node's details")),
		// Hidden and not removed, so that what the reader has opened stays open.
		nodes.length > 0 && feed.latest &&
			html("div", { id: "details", class: details ? "columns" : "stale" },
				...panels(feed.latest, nodes.some(node => node.starter.running))));
}
