// A log that was rolled back reuses its positions, so a position does not identify an entry. The coordinator gives
// each entry a mark that no other has, and writes into it the mark of the entry before.

const MARKS = /^\{"mark":"(\w+)","after":"(\w*)",/;

/** A body that is no JSON object with fields stays as it is, and counts as unmarked. */
export function marked(body: string, mark: string, after: string): string {
  return body.startsWith('{"') ? `{"mark":"${mark}","after":"${after}",${body.slice(1)}` : body;
}

/** Both are empty for an entry that a coordinator of 0.1.0 appended. */
export function marksOf(body: string): { readonly mark: string; readonly after: string } {
  const [, mark = '', after = ''] = MARKS.exec(body) ?? [];
  return { mark, after };
}
