// Named values, as they travel in events and in HTTP forms.
import { type Data, type DataRecord, isRecord } from '../document/script/scope.js';

const MAX_DEPTH = 16;

/** A name such as `a.b` makes an object `a` with the property `b`. */
export function nest(pairs: Iterable<readonly [name: string, value: Data]>): DataRecord {
  const root: Record<string, Data> = Object.create(null);
  for (const [name, value] of pairs) {
    const steps = name.split('.');
    const path = steps.length > MAX_DEPTH || steps.includes('') ? [name] : steps;
    let owner = root;
    for (const step of path.slice(0, -1)) {
      const inner = owner[step];
      // With no prototype, `__proto__` is a name like any other.
      const copy = Object.assign(Object.create(null), isRecord(inner) ? inner : {});
      owner[step] = copy;
      owner = copy;
    }
    owner[path.at(-1) ?? name] = value;
  }
  return root;
}

/** The other way round. */
export function flatten(values: DataRecord, prefix = ''): [name: string, value: string][] {
  return Object.entries(values).flatMap(([name, value]): [string, string][] =>
    typeof value === 'object' && value !== null
      ? flatten({ ...value } as DataRecord, `${prefix}${name}.`)
      : [[prefix + name, String(value)]],
  );
}
