// The thread that writes call recordings.
import type { CallAudio } from '../../media/types.js';
import { messageOf } from '../../runtime/errors.js';
import { report, setupOfThread, takeOrders } from './disk-thread.js';
import { RecordingFile } from './recording-file.js';

/** With no chunk, the recording is over. */
export interface RecordingsOrder {
  readonly day: string;
  readonly id: string;
  readonly chunk?: CallAudio;
}

/** On a disk that is nearly full, writes fail and succeed by turns. That is one fault until this long after the last. */
const CALM = 10_000;

const { folder } = setupOfThread<{ folder: string }>();
const open = new Map<string, RecordingFile>();
const harmed = new Set<string>();
let fault: { harmed: number; readonly over: NodeJS.Timeout } | undefined;

function attempt(id: string, work: () => void): void {
  try {
    work();
  } catch (error) {
    if (!fault) report('warn', `cannot write recordings in ${folder}, so they will have gaps: ${messageOf(error)}`);
    fault ??= { harmed: 0, over: setTimeout(endFault, CALM) };
    fault.over.refresh();
    if (!harmed.has(id)) fault.harmed++;
    harmed.add(id);
  }
}

function endFault(): void {
  if (fault) report('warn', `recordings that lost audio to the disk: ${fault.harmed}`);
  clearTimeout(fault?.over);
  fault = undefined;
  harmed.clear();
}

function finish(id: string): void {
  attempt(id, () => open.get(id)?.close());
  open.delete(id);
  harmed.delete(id);
}

takeOrders<RecordingsOrder>(
  ({ day, id, chunk }, done) => {
    const file = open.get(id) ?? new RecordingFile(folder, day, id);
    open.set(id, file);
    if (chunk) attempt(id, () => file.write(chunk));
    else finish(id);
    done();
  },
  () => {
    for (const id of open.keys()) finish(id);
    endFault();
  },
);
