// The server's JSON, for the type checker. Only the fields that the page uses are here.

interface Bus {
	interface: string;
	description: string;
	healthy: boolean;
	state: string;
	bit_rate: number | null;
	load_percent: number | null;
	drops: Record<string, number>;
	has_error_counters: boolean;
	transmit_errors: number;
	receive_errors: number;
	bus_offs: number;
}

interface GatewayNode {
	name: string;
	mac_id: number;
	profile: string;
	healthy: boolean;
	lingering: boolean;
	trouble: string | null;
	state: string;
	network_led: string;
	module_led: string;
	master: number | null;
	connections: { type: string, state: string, packet_rate_ms: number }[];
	starter: {
		state: string,
		running: boolean | null,
		local: boolean,
		warning: boolean,
		current: number | null,
		fault: { cause: string, code: number } | null,
	};
	backend: { health: string, description: string };
}

interface Status {
	healthy: boolean;
	bus: Bus;
	nodes: GatewayNode[];
}

interface Incident {
	time: string;
	kind: string;
	count: number;
	cause: string;
	check: string;
	before: { seconds: number, what: string, text: string }[];
}

interface Curve {
	began: string | null;
	unit: string;
	points: [number, number][];
}

interface IoField {
	name: string;
	bit: number;
	bits: number;
	value: number;
	unit: string;
	text: string | null;
}

interface IoSide {
	assembly: number;
	bytes: string;
	fields: IoField[];
	omitted?: number;
}

interface Details {
	incidents: Incident[];
	curves: Curve[];
	input: IoSide | null;
	output: IoSide | null;
	events: { time: string, level: string, node: string | null, message: string }[];
}

type Child = Node | string | null | false;
type Attributes = Record<string, string | number>;
type Tone = "running" | "still" | "caution" | "fault";
