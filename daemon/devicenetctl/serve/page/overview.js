// The bus and every node.

import { html } from "./dom.js";
import { busNotice, facts, linkTo, nameplate, panel, symbol } from "./parts.js";
import * as words from "./words.js";

/** So many cards fit a phone's screen. More nodes also get a map. */
const FEW_NODES = 6;

/** @type {[Tone, string][]} */
const LEGEND = [
	["running", "running normally"],
	["still", "not running"],
	["caution", "not ready or warning"],
	["fault", "in trouble"],
];

/** @param {GatewayNode[]} nodes */
const legend = nodes =>
	html("ul", { class: "legend" }, ...LEGEND.map(([tone, text]) => {
		const count = nodes.filter(node => words.tone(node) === tone).length;

		return count > 0 && html("li", { class: tone }, symbol(tone), `${count} ${text}`);
	}));

/** @param {GatewayNode[]} nodes */
const map = nodes =>
	html("nav", { class: "map", "aria-label": "Nodes by MAC ID" }, ...nodes.map(node =>
		html("a", {
			class: words.tone(node),
			href: linkTo(node),
			title: `${node.name}: ${words.state(node)}`,
		}, symbol(words.tone(node)), String(node.mac_id))));

/** @param {GatewayNode[]} nodes */
function summary(nodes) {
	const healthy = nodes.filter(node => node.healthy).length;
	const alone = nodes.filter(words.lacksMaster).length;

	return html("section", { id: "summary", class: "panel" },
		html("h1", {}, `${healthy} of ${words.counted(nodes.length, "node")} healthy`),
		legend(nodes),
		alone > 0 && html("p", { id: "alone" },
			`No PLC is connected to ${words.counted(alone, "node")}.`),
		nodes.length > FEW_NODES && map(nodes));
}

/** @param {Bus} bus */
const busPanel = bus =>
	panel("bus", `Bus ${bus.interface}`, facts([
		["State", words.capital(words.spaced(bus.state))],
		["Bit rate", bus.bit_rate ? `${bus.bit_rate / 1000} kbit/s` : "not known"],
		["Load", bus.load_percent === null ? "not known" : `${bus.load_percent.toFixed(1)} %`],
		["Lost frames", String(Object.values(bus.drops).reduce((sum, count) => sum + count, 0))],
		["Errors", bus.has_error_counters ? `${bus.transmit_errors} TX, ${bus.receive_errors} RX`
			: "not known"],
		["Bus-offs", String(bus.bus_offs)],
	]));

/** @type {(id: string, title: string, nodes: GatewayNode[]) => Child} */
const cards = (id, title, nodes) =>
	nodes.length > 0 && html("section", { id },
		html("h2", {}, title),
		html("div", { class: "cards" }, ...nodes.map(node =>
			html("a", {
				id: `card-${node.name}${node.lingering ? "@removed" : ""}`,
				class: `card ${words.tone(node)}`,
				href: linkTo(node),
			}, ...nameplate(node, "span")))));

/** @param {Status} status */
export const overview = ({ bus, nodes }) =>
	html("div", { id: "overview" },
		busNotice(bus),
		html("div", { class: "top" }, summary(nodes), busPanel(bus)),
		cards("troubled", "In trouble", nodes.filter(node => !node.healthy)),
		cards("healthy", "Healthy", nodes.filter(node => node.healthy)));
