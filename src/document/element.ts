import { DocumentError, type Position } from './position.js';

export type Content = Element | string;

/** An XML element that knows where it stands. Calls share it, so it never changes. */
export class Element {
  readonly elements: readonly Element[];

  constructor(
    readonly name: string,
    readonly attributes: Readonly<Record<string, string | undefined>>,
    readonly content: readonly Content[],
    readonly position: Position,
    /** Where its content starts. */
    readonly contentPosition = position,
  ) {
    this.elements = content.filter((item) => item instanceof Element);
  }

  /** The text directly within. */
  get text(): string {
    return this.content.filter((item) => typeof item === 'string').join('');
  }

  /** A changed copy, at the same place. */
  with(changes: Partial<Pick<Element, 'name' | 'attributes' | 'content'>>): Element {
    const { name = this.name, attributes = this.attributes, content = this.content } = changes;
    return new Element(name, attributes, content, this.position, this.contentPosition);
  }

  children(...names: string[]): Element[] {
    return this.elements.filter(({ name }) => names.includes(name));
  }

  *descendants(): Generator<Element> {
    for (const child of this.elements) {
      yield child;
      yield* child.descendants();
    }
  }

  required(attribute: string): string {
    return this.attributes[attribute] ?? this.fail(`<${this.name}> needs the attribute "${attribute}"`);
  }

  /** The words of a space-separated attribute. */
  list(attribute: string): string[] | undefined {
    return this.attributes[attribute]?.split(/\s+/).filter(Boolean);
  }

  fail(problem: string): never {
    throw new DocumentError(this.position, problem);
  }
}
