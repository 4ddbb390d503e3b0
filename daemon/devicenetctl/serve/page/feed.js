// A document of the server that is fetched again and again, and given out only while it is fresh.

const PAUSE_MS = 1000;
const FRESH_MS = 5000;

/** One clock stands still while a phone sleeps, and the other can be set back. */
const now = () => ({ wall: Date.now(), steady: performance.now() });

/** @template T */
export class Feed {
	/**
	 * @param {string} url
	 * @param {() => void} onNews
	 */
	constructor(url, onNews) {
		this.url = url;
		this.onNews = onNews;
		/** @type {T | null} */
		this.latest = null;
		/** When `latest` was asked for. */
		this.asked = now();
		/** What the server has said in place of the document, if anything. */
		this.refusal = "";
		this.hasFailed = false;
		this.isOpen = true;
		this.run();
	}

	fresh() {
		const { wall, steady } = now();
		const age = Math.max(wall - this.asked.wall, steady - this.asked.steady);

		return age < FRESH_MS && !this.refusal ? this.latest : null;
	}

	close() {
		this.isOpen = false;
	}

	async fetchOnce() {
		const asked = now();
		const patience = new AbortController();
		const timer = setTimeout(() => patience.abort(), FRESH_MS);

		try {
			const response = await fetch(this.url, { signal: patience.signal });

			if (response.ok) {
				this.latest = await response.json();
				this.asked = asked;
			}
			this.refusal = response.ok ? "" : await response.text() || `error ${response.status}`;
			this.hasFailed = !response.ok;
		} catch {
			// One lost answer is common on Wi-Fi, so the last one may serve out its time.
			this.latest = this.refusal ? null : this.latest;
			this.refusal = "";
			this.hasFailed = true;
		}
		clearTimeout(timer);
	}

	async run() {
		while (this.isOpen) {
			if (!document.hidden) {
				await this.fetchOnce();
				setTimeout(this.onNews);
			}
			await new Promise(resolve => setTimeout(resolve, PAUSE_MS));
		}
	}
}
