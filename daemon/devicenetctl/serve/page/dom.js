// Making elements. Strings become text nodes, so nothing from the daemon is ever read as markup.

/**
 * @param {Element} element
 * @param {Attributes} attributes
 * @param {Child[]} children null and false are left out
 */
function fill(element, attributes, children) {
	for (const [name, value] of Object.entries(attributes))
		element.setAttribute(name, String(value));
	for (const child of children)
		if (child)
			element.append(child);
	return element;
}

/** @type {(tag: string, attributes: Attributes, ...children: Child[]) => Element} */
export const html = (tag, attributes, ...children) =>
	fill(document.createElement(tag), attributes, children);

/** @type {typeof html} */
export const svg = (tag, attributes, ...children) =>
	fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/**
 * @param {Element} shown
 * @param {Element} wanted
 */
function copyAttributes(shown, wanted) {
	for (const name of shown.getAttributeNames())
		if (!wanted.hasAttribute(name) && name !== "open") // The reader opens <details>.
			shown.removeAttribute(name);
	for (const { name, value } of wanted.attributes)
		if (shown.getAttribute(name) !== value)
			shown.setAttribute(name, value);
}

/** @type {(node: Node) => string} */
const identity = node => `${node.nodeName} ${node instanceof Element ? node.id : ""}`;

/**
 * Gives an element these children, and changes only what differs. The focus, a selection and a
 * finger on a link so outlast each update. An element with an id is followed when it moves.
 *
 * @param {Element} parent
 * @param {Node[]} children
 */
export function update(parent, children) {
	children.forEach((wanted, place) => {
		const rest = [...parent.childNodes].slice(place);
		const shown = rest.find(node => identity(node) === identity(wanted));

		if (!shown || shown !== rest[0])
			parent.insertBefore(shown || wanted, rest[0] || null);
		if (shown instanceof Element && wanted instanceof Element) {
			copyAttributes(shown, wanted);
			update(shown, [...wanted.childNodes]);
		} else if (shown && shown.nodeValue !== wanted.nodeValue) {
			shown.nodeValue = wanted.nodeValue;
		}
	});
	while (parent.childNodes.length > children.length)
		parent.childNodes[children.length].remove();
}
