import type { DialogType } from '../call/dialog.js';
import { HTML, typeByName, VOICEXML } from '../call/dialog-types.js';
import type { CcxmlLoader, Program } from '../ccxml/loader.js';
import type { Fetcher, FetchRequest, Resource } from '../document/resource.js';
import { isWebPage } from '../document/web-page.js';
import { parseXml } from '../document/xml.js';
import { extend } from '../runtime/extend.js';
import type { Application } from './routes.js';

const CCXML = 'application/ccxml+xml';
const XML_TYPES: Readonly<Record<string, string>> = { vxml: VOICEXML, ccxml: CCXML };

/** Loads applications of any type. One that is only a dialog gets call control of our own. */
export class Programs {
  readonly #fetcher: Fetcher;
  readonly #loader: CcxmlLoader;
  readonly #dialogTypes: ReadonlyMap<string, DialogType>;
  /** Of XML documents whose URL does not say what they are. */
  readonly #knownTypes = new Map<string, string>();

  constructor(fetcher: Fetcher, loader: CcxmlLoader, dialogTypes: ReadonlyMap<string, DialogType>) {
    this.#fetcher = fetcher;
    this.#loader = loader;
    this.#dialogTypes = dialogTypes;
  }

  /** A dialog is prepared before its call is answered, so that a failure can still go elsewhere. Rejects with a `DocumentError`. */
  async load(application: Application, asked: Pick<FetchRequest, 'cookies' | 'signal'> = {}): Promise<Program> {
    const { url, dialogRequest, parameters = {} } = application;
    const request = { ...dialogRequest, ...asked };
    const whole = extend(request, { url });
    const { type, fetched } = dialogRequest ? { type: VOICEXML } : await this.#identify(whole);
    try {
      const dialogType = this.#dialogTypes.get(type);
      if (!dialogType) return await this.#loader.load(whole);
      const prepared = await dialogType.prepare({ src: url.href, base: url, request, options: parameters, fetched });
      return this.#loader.around({ url, type, parameters, prepared });
    } catch (error) {
      // It may have been replaced by one of another type.
      this.#knownTypes.delete(url.href);
      throw error;
    }
  }

  async #identify(request: FetchRequest): Promise<{ type: string; fetched?: Resource }> {
    const { url } = request;
    const extension = /\.(vxml|ccxml)$/i.exec(url.pathname)?.[1]?.toLowerCase() ?? '';
    const known = typeByName(url) ?? XML_TYPES[extension] ?? this.#knownTypes.get(url.href);
    if (known) return { type: known };
    const fetched = await this.#fetcher.fetch(request);
    // It is not remembered, since a server that is out of order may send a page in place of its document.
    if (isWebPage(fetched)) return { type: HTML, fetched };
    const root = parseXml(fetched);
    const type = Object.hasOwn(XML_TYPES, root.name) ? XML_TYPES[root.name] : undefined;
    if (!type) return root.fail(`this is not CCXML, VoiceXML or HTML: its root is <${root.name}>`);
    this.#knownTypes.set(url.href, type);
    return { type };
  }
}
