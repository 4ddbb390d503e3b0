// What both views are made of. Nothing is told by colour alone: each also has a shape or a word.

import { html, svg } from "./dom.js";
import * as words from "./words.js";

/** @type {Record<Tone, string>} */
const SHAPES = {
	running: "M3 1l12 7-12 7z",
	still: "M8 1a7 7 0 100 14A7 7 0 008 1zm0 2.5a4.5 4.5 0 110 9 4.5 4.5 0 010-9z",
	caution: "M8 0l8 15H0zM7 5v5h2V5zm0 6.5v2h2v-2z",
	fault: "M3 1l5 5 5-5 2 2-5 5 5 5-2 2-5-5-5 5-2-2 5-5-5-5z",
};

/** @param {Tone} tone */
export const symbol = tone =>
	svg("svg", { class: "symbol", viewBox: "0 0 16 16", "aria-hidden": "true" },
		svg("path", { d: SHAPES[tone] }));

/** @type {(label: string, state: string) => Element} */
const led = (label, state) =>
	html("span", { class: "led" },
		html("i", { class: words.spaced(state) }),
		html("b", {}, label), ` ${words.spaced(state).replace("red green", "red and green")}`);

/** @param {GatewayNode} node */
export const leds = node =>
	html("div", { class: "leds" }, led("NET", node.network_led), led("MOD", node.module_led));

/** @param {GatewayNode} node */
export const linkTo = node => `#${encodeURIComponent(node.name)}`;

/**
 * The inside of a node's card.
 *
 * @param {GatewayNode} node
 * @param {string} nameTag
 */
export const nameplate = (node, nameTag) => [
	html("div", { class: "row" },
		html("span", { class: "mac", title: "MAC ID" }, String(node.mac_id)),
		html(nameTag, { class: "name" }, node.name)),
	html("div", { class: "row" },
		html("span", { class: "state" }, symbol(words.tone(node)), words.state(node)),
		html("span", { class: "current" }, words.current(node))),
	words.fault(node) && html("p", { class: "cause" }, words.fault(node)),
	node.trouble && html("p", { class: "trouble" }, words.sentence(node.trouble)),
	words.lacksMaster(node) && html("p", { class: "trouble" }, "No PLC is connected."),
	leds(node),
];

/** @param {[string, string][]} rows */
export const facts = rows =>
	html("dl", {}, ...rows.map(([name, value]) =>
		html("div", {}, html("dt", {}, name), html("dd", {}, value))));

/** @type {(id: string, title: string, ...children: Child[]) => Element} */
export const panel = (id, title, ...children) =>
	html("section", { id, class: "panel" }, html("h2", {}, title), ...children);

/** @param {string} text */
export const remark = text => html("p", { class: "remark" }, text);

/** @type {(title: string, ...lines: string[]) => Element} */
export const notice = (title, ...lines) =>
	html("div", { class: "notice" },
		html("h2", {}, symbol("fault"), title),
		...lines.filter(Boolean).map(line => html("p", {}, line)));

/** @param {Bus} bus */
export const busNotice = bus =>
	!bus.healthy && notice("The bus has a fault", words.sentence(`Bus: ${bus.description}`));
