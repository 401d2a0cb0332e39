// The servers of one RecoService or TTSService entry.
import { type Resource, serverUriProblem } from '../../speech/mrcp/server-uri.js';
import { type Entry, flagOf } from './entry.js';
import { halvesOf, type Setting } from './lines.js';
import { brief, type Report } from './report.js';

export interface Server {
  readonly uri: string;
  /** Whether an engine is given back after each request. */
  readonly dynamic: boolean;
  readonly setting: Setting;
}

/** The primary first. There are none for a plug-in other than MRCP. */
export function serversOf(service: Entry, resource: Resource, report: Report): Server[] {
  const plugIn = service.one('PlugInClass')?.value;
  const settings = service.all('InitSessionString');
  if (plugIn && !/mrcp/i.test(plugIn) && !settings.some(({ value }) => /rtsp:/i.test(value))) {
    service.problem = `the Java plug-in ${brief(plugIn)} cannot run here; name an MRCP server under "speech"`;
    return [];
  }
  const servers = settings.flatMap((setting) => serverIn(setting, resource, report) ?? []);
  if (servers.length > 0) service.imported = true;
  else service.problem = 'it has no server that can be used; name an MRCP server under "speech"';
  return servers;
}

function serverIn(setting: Setting, resource: Resource, report: Report): Server | undefined {
  const note = (text: string): void => report.note(setting, `InitSessionString: ${text}`);
  let uri: string | undefined;
  let dynamic = false;
  for (const option of setting.value.split(/,| (?=\w+=)/).filter((one) => one.trim())) {
    const [name, value] = /^ *\w+:\/\//.test(option) ? ['URI', option.trim()] : halvesOf(option, /=/);
    if (/^uri$/i.test(name) && uri === undefined) uri = withResource(value, resource);
    else if (/^keepsessionforcall$/i.test(name))
      dynamic = !(flagOf(value) ?? report.fail(setting, 'keepsessionforcall must be yes or no'));
    else if (/^mediaipaddress$/i.test(name)) note('MediaIPAddress is left out; set sip.address to choose an interface');
    else note(`${brief(name)} is left out; a server's "vendorParameters" may take its place`);
  }
  const problem = uri === undefined ? 'it has no URI=' : serverUriProblem(uri);
  if (problem) note(`this server is left out, since ${problem}`);
  return uri && !problem ? { uri, dynamic, setting } : undefined;
}

/** We take a path for the folder of both resources, unless it ends in a resource's usual name. */
function withResource(uri: string, resource: Resource): string {
  const [, folder, name = ''] = /^(rtsp:\/\/[^/?]+(?:\/[^?]*)?)\/([^/?]+)\/?$/i.exec(uri) ?? [];
  if (!folder || [resource, `speech${resource}`].includes(name)) return uri;
  return `${folder}/?${resource}=${name}`;
}
