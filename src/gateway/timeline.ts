/** One thing that happened in a call, as the API gives it. No text in it holds a secret. */
export type Moment = {
  /** Milliseconds since the call started. */
  readonly at: number;
  /** One line that says it. */
  readonly text: string;
  /** The document line that it comes from, as `URL:line`. */
  readonly source?: string;
} & (
  | {
      readonly kind: 'sip';
      readonly direction: 'in' | 'out';
      /** The other end, as `UDP 192.0.2.20:5060`. */
      readonly peer: string;
      /** All of it, with credentials and keys masked. */
      readonly message: string;
    }
  | {
      readonly kind:
        | 'call'
        | 'ccxml'
        | 'dialog'
        | 'prompt'
        | 'barge-in'
        | 'key'
        | 'recognition'
        | 'failover'
        /** What a document wrote with `<log>`. */
        | 'log'
        /** A warning or an error. */
        | 'problem';
    }
);
