// The current through a start.

import { html, svg } from "./dom.js";
import { remark } from "./parts.js";
import * as words from "./words.js";

const WIDTH = 400, HEIGHT = 220;
const LEFT = 58, RIGHT = WIDTH - 18, TOP = 12, BOTTOM = HEIGHT - 26;
const MOST_STEPS = 5;

/**
 * Round numbers that cover a range, and where a value lies between two places on the picture.
 *
 * @param {number[]} values
 * @param {number} from
 * @param {number} to
 */
function axis(values, from, to) {
	const low = Math.min(0, ...values), high = Math.max(1, ...values);
	const least = (high - low) / MOST_STEPS;
	const decade = 10 ** Math.floor(Math.log10(least));
	const step = decade * ([1, 2, 5].find(factor => decade * factor >= least) || 10);
	const first = Math.floor(low / step), count = Math.ceil(high / step) - first;

	return {
		ticks: Array.from({ length: count + 1 }, (_, i) => Number(((first + i) * step).toFixed(3))),
		/** @param {number} value */
		place: value => Number((from + (to - from) * (value / step - first) / count).toFixed(1)),
	};
}

/** @param {Curve} curve */
export function plot({ began, unit, points }) {
	if (!began)
		return remark("The daemon has not seen this motor start.");
	if (points.length === 0)
		return remark(`The motor started at ${words.when(began)}. No current was reported.`);

	const x = axis(points.map(point => point[0]), LEFT, RIGHT);
	const y = axis(points.map(point => point[1]), BOTTOM, TOP);
	const line = points.map(([time, value]) => `${x.place(time)},${y.place(value)}`).join(" ");
	const peak = points.reduce((best, point) => point[1] > best[1] ? point : best);
	const last = points[points.length - 1];
	const caption = `Started at ${words.when(began)}. ` +
		`Peak ${peak[1].toFixed(1)}\u00a0${unit} after ${peak[0].toFixed(1)}\u00a0s. ` +
		"A short peak can be missed.";
	const floor = [last, points[0]].map(([time]) => `${x.place(time)},${y.place(0)}`).join(" ");

	return html("figure", {},
		svg("svg", { class: "plot", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, "aria-hidden": "true" },
			...y.ticks.map(tick => svg("g", {},
				svg("path", { class: "grid", d: `M${LEFT} ${y.place(tick)}H${RIGHT}` }),
				svg("text", { x: LEFT - 6, y: y.place(tick) + 4, "text-anchor": "end" },
					`${tick} ${unit}`))),
			...x.ticks.map(tick => svg("g", {},
				svg("path", { class: "grid", d: `M${x.place(tick)} ${TOP}V${BOTTOM}` }),
				svg("text", { x: x.place(tick), y: HEIGHT - 6, "text-anchor": "middle" },
					`${tick} s`))),
			svg("polygon", { points: `${line} ${floor}` }),
			svg("polyline", { points: line }),
			svg("circle", { cx: x.place(peak[0]), cy: y.place(peak[1]), r: 4 })),
		html("figcaption", {}, caption));
}
