// A gateway stands for one voice response node.
import { isPort } from '../../runtime/network.js';
import type { Catalog } from './catalog.js';
import type { Entry } from './entry.js';
import { brief, type Report } from './report.js';

const DEFAULT_EVENT_PORT = 1971;

/** With no name, the first that is enabled and maps numbers, or else the first that is enabled. */
export function chooseNode(catalog: Catalog, name: string | undefined, report: Report): Entry | undefined {
  const nodes = catalog.ofKind('NodeName').filter(takesCalls);
  const enabled = nodes.filter((node) => node.enabled);
  const chosen =
    name === undefined ? (enabled.find((node) => node.has('NumToApp')) ?? enabled[0]) : catalog.find(name, 'NodeName');
  if (name !== undefined && !(chosen && nodes.includes(chosen))) {
    const names = nodes.slice(0, 20).map((node) => brief(node.name));
    report.fail(
      chosen?.head,
      `"${brief(name)}" is not a voice response node; the file has ${names.join(', ') || 'none'}`,
    );
  }
  for (const node of nodes) {
    if (node === chosen) node.imported = true;
    else node.problem = `a gateway is one node; import this one with --node ${brief(node.name)}`;
  }
  return chosen;
}

/** VRNode is no by default, but the manual leaves it out of nodes that plainly take calls. */
function takesCalls(node: Entry): boolean {
  return (node.flag('VRNode') ?? !node.has('NodeDefVRNode')) || node.has('NumToApp');
}

/** The port on which the node took events for CCXML sessions, if it did. */
export function httpPortOf(node: Entry, report: Report): number | undefined {
  const server = node.one('CCXHTTPServer');
  if (!server) return undefined;
  if (!node.flag('CCXHTTPServer')) {
    report.note(server, 'CCXHTTPServer: the HTTP port is always open, on loopback unless http.address says otherwise');
    return undefined;
  }
  report.note(
    server,
    'CCXHTTPServer: senders post to /ccxml/basichttp; other machines need http.address and http.token',
  );
  const port = node.one('CCXHTTPServerPort');
  if (!port) return DEFAULT_EVENT_PORT;
  if (!/^\d+$/.test(port.value) || !isPort(Number(port.value)))
    report.fail(port, 'CCXHTTPServerPort must be a number from 1 to 65535');
  return Number(port.value);
}
