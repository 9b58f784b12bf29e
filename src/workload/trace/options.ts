/** How to read a trace, where its content does not tell. */
export interface TraceOptions {
  readonly format?: string;
}
