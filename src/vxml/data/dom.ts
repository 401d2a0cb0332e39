/** Runs in the sandbox: a function from a tree to the read-only DOM of VoiceXML 2.1, appendix D. */
export const MAKE_DOM = `(() => {
  class DOMException extends Error {
    constructor(code, message) { super(message); this.code = code; this.name = 'DOMException'; }
  }
  Object.assign(DOMException, { INDEX_SIZE_ERR: 1, DOMSTRING_SIZE_ERR: 2, NO_MODIFICATION_ALLOWED_ERR: 7,
    NOT_FOUND_ERR: 8, NOT_SUPPORTED_ERR: 9, INVALID_STATE_ERR: 11 });
  const readOnly = () => { throw new DOMException(7, 'this DOM is read-only'); };
  const own = new WeakMap();
  const listOf = (nodes, methods) => Object.freeze(Object.assign(nodes, { item: (index) => nodes[index] ?? null }, methods));
  const isNamed = (namespace, name) => (node) =>
    (namespace === '*' || (namespace || null) === node.namespaceURI) && (name === '*' || name === node.localName);
  const below = (node, fits, found = []) => {
    for (const child of node.childNodes) {
      if (child.nodeType !== 1) continue;
      if (fits(child)) found.push(child);
      below(child, fits, found);
    }
    return found;
  };
  class Node {
    constructor(tree, parent, index) { own.set(this, { tree, parent, index }); Object.preventExtensions(this); }
    hasChildNodes() { return this.childNodes.length > 0; }
    hasAttributes() { return this.attributes?.length > 0; }
    getElementsByTagName(name) { return listOf(below(this, (node) => name === '*' || name === node.nodeName)); }
    getElementsByTagNameNS(namespace, name) { return listOf(below(this, isNamed(namespace, name))); }
    getElementById(id) { return below(this, (node) => node.getAttribute('xml:id') === id || node.getAttribute('id') === id)[0] ?? null; }
    getAttributeNode(name) { return this.attributes.getNamedItem(name); }
    getAttributeNodeNS(namespace, name) { return this.attributes.getNamedItemNS(namespace, name); }
    getAttribute(name) { return this.getAttributeNode(name)?.value ?? ''; }
    getAttributeNS(namespace, name) { return this.getAttributeNodeNS(namespace, name)?.value ?? ''; }
    hasAttribute(name) { return this.getAttributeNode(name) !== null; }
    hasAttributeNS(namespace, name) { return this.getAttributeNodeNS(namespace, name) !== null; }
    substringData(offset, count) {
      if (offset < 0 || offset > this.length || count < 0) throw new DOMException(1, 'the range is outside the text');
      return this.data.substr(offset, count);
    }
  }
  const when = (types, read) => (node, state) => (types.includes(node.nodeType) ? read(node, state) : undefined);
  const named = (read) => (node) => (node.nodeType <= 2 ? read(node.nodeName.split(':')) : null);
  const sibling = (step) => (node, { index }) => node.parentNode?.childNodes[index + step] ?? null;
  const nodesOf = (trees, parent) => trees.map((tree, index) => new Node(tree, parent, index));
  const properties = {
    nodeType: (_, { tree }) => tree[0],
    nodeName: (_, { tree }) => tree[1],
    nodeValue: (_, { tree }) => tree[2],
    namespaceURI: (_, { tree }) => tree[3] || null,
    prefix: named((parts) => (parts.length > 1 ? parts[0] : null)),
    localName: named((parts) => parts.at(-1)),
    parentNode: (node, { parent }) => (node.nodeType === 2 ? null : parent),
    ownerDocument: (_, { parent }) => parent && (parent.ownerDocument ?? parent),
    childNodes: (node, state) => (state.children ??=
      listOf(nodesOf(state.tree[5] ?? (node.nodeType === 2 && node.value ? [[3, '#text', node.value]] : []), node))),
    attributes(node, state) {
      if (node.nodeType !== 1) return null;
      return (state.attributes ??= listOf(nodesOf(state.tree[4], node), {
        getNamedItem: (name) => state.attributes.find((one) => one.name === name) ?? null,
        getNamedItemNS: (namespace, name) => state.attributes.find(isNamed(namespace, name)) ?? null,
      }));
    },
    firstChild: (node) => node.childNodes[0] ?? null,
    lastChild: (node) => node.childNodes.at(-1) ?? null,
    previousSibling: sibling(-1),
    nextSibling: sibling(1),
    textContent: (node) => node.nodeValue ?? node.childNodes.map((child) => (child.nodeType < 7 ? child.textContent : '')).join(''),
    documentElement: when([9], (node) => node.childNodes.find((child) => child.nodeType === 1)),
    tagName: when([1], (node) => node.nodeName),
    name: when([2], (node) => node.nodeName),
    value: when([2], (node) => node.nodeValue),
    specified: when([2], () => true),
    ownerElement: when([2], (_, { parent }) => parent),
    target: when([7], (node) => node.nodeName),
    data: when([3, 4, 7, 8], (node) => node.nodeValue),
    length: when([3, 4, 8], (node) => node.nodeValue.length),
  };
  for (const [name, read] of Object.entries(properties)) {
    Object.defineProperty(Node.prototype, name, { get() { return read(this, own.get(this)); }, set: readOnly });
  }
  for (const name of ['appendChild', 'insertBefore', 'removeChild', 'replaceChild', 'setAttribute', 'removeAttribute']) {
    Node.prototype[name] = readOnly;
  }
  'ELEMENT ATTRIBUTE TEXT CDATA_SECTION ENTITY_REFERENCE ENTITY PROCESSING_INSTRUCTION COMMENT DOCUMENT'
    .split(' ').forEach((name, index) => { Node[name + '_NODE'] = Node.prototype[name + '_NODE'] = index + 1; });
  Object.assign(globalThis, { Node, DOMException });
  return (children) => new Node([9, '#document', null, '', [], children], null, 0);
})()`;
