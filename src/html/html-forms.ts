import type { Dialog, DialogServices, DialogSource, DialogType } from '../call/dialog.js';
import { DocumentError } from '../document/position.js';

export class HtmlForms implements DialogType {
  constructor(readonly services: DialogServices) {}

  async prepare({ base }: DialogSource): Promise<Dialog> {
    throw new DocumentError({ url: base }, 'this dialog type is not supported');
  }
}
