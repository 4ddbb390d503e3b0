// Chooses the view from the address, and shows it only while the daemon's answers are fresh.

import { update } from "./dom.js";
import { Feed } from "./feed.js";
import { nodeView } from "./node.js";
import { overview } from "./overview.js";
import { notice } from "./parts.js";
import * as words from "./words.js";

const CHECK_MS = 500;

/** @type {Feed<Status>} */
const statusFeed = new Feed("status", show);

/** @type {{ name: string, feed: Feed<Details> } | null} */
let chosen = null;

/** @param {string} id */
const part = id => /** @type {HTMLElement} */ (document.getElementById(id));

function awayNotice() {
	const since = words.when(new Date(statusFeed.asked.wall).toISOString());
	const meaning = "The state of the motors is not known. They may be running.";
	const last = statusFeed.latest ? `The last answer came at ${since}. ` : "";
	const retry = `${last}This page keeps trying.`;

	if (statusFeed.refusal)
		return notice("The daemon is away", meaning, words.sentence(statusFeed.refusal), retry);
	return notice("The gateway does not answer", meaning,
		"Check this device's network, the gateway's power, and devicenetctl serve.", retry);
}

/** @param {Status | null} status */
function title(status) {
	if (!status)
		return "No data";
	if (!status.bus.healthy)
		return "Bus fault";
	return status.healthy ? "All healthy"
		: `${status.nodes.filter(node => !node.healthy).length} in trouble`;
}

function show() {
	const status = statusFeed.fresh();

	part("view").classList.toggle("stale", !status);
	part("pulse").textContent = status ? `Live, ${words.clock(new Date(statusFeed.asked.wall))}`
		: statusFeed.hasFailed ? "No data" : "Connecting…";
	document.title = `${title(status)} – DeviceNet gateway`;
	update(part("away"), !status && statusFeed.hasFailed ? [awayNotice()] : []);
	if (!status)
		return;
	try {
		update(part("view"),
			[chosen ? nodeView(status, chosen.name, chosen.feed) : overview(status)]);
	} catch (error) {
		update(part("view"), [notice("This page cannot show the daemon's answer", "Reload it.")]);
		throw error;
	}
}

function followAddress() {
	const name = location.hash.slice(1); // A node's name has no character that a URL escapes.

	if (chosen)
		chosen.feed.close();
	chosen = name ? { name, feed: new Feed(`nodes/${encodeURIComponent(name)}`, show) } : null;
	show();
	if (chosen)
		scrollTo(0, 0);
}

/** @type {(feed: Feed<unknown>) => boolean} */
const isStale = feed => !feed.fresh();

addEventListener("hashchange", followAddress);
document.addEventListener("visibilitychange", show);
setInterval(() => {
	if (isStale(statusFeed) || (chosen && isStale(chosen.feed)))
		show();
}, CHECK_MS);
followAddress();
