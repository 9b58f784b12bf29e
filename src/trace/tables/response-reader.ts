// What a web log's line says of its response, beyond the status and the size.
import { secondsOf } from '../../base/quantities.ts';
import { COLON, DOT, find, isDigit, QUOTE, wholeNumber } from '../bytes/ascii.ts';
import { DATED } from '../events/marks.ts';
import type { RowWriter } from '../events/row-writer.ts';
import { NO_TTL } from '../events/rows.ts';
import { AGAINST_SHARING, AUTHENTICATED, DECLARED_PRIVATE, LOGGED_HIT, NOT_FOUND } from '../evidence.ts';
import { isBlankSpan } from '../fields/amounts.ts';
import { hashEtag } from '../fields/hashes.ts';
import {
  allowsAuthorised,
  cacheControlMarks,
  cacheStatusMarks,
  contentTypeMarks,
  lifetimeOf,
  settled,
  varyMarks,
} from '../fields/headers.ts';
import { isBlank } from '../fields/numbers.ts';
import { Vocabulary } from '../fields/operations.ts';
import type { Role } from '../fields/role.ts';
import { LONGEST_BLANK } from './blanks.ts';
import type { RowSchema } from './row-schema.ts';
import { type Cells, NO_COLUMN } from './table.ts';

const MARKERS = {
  hit: cacheStatusMarks,
  cacheControl: cacheControlMarks,
  contentType: contentTypeMarks,
  vary: varyMarks,
};

export class ResponseReader {
  private readonly places: Readonly<Record<Role, number>>;
  private readonly originUnit: number;
  private readonly clientHasPort: boolean;
  private readonly markers: readonly { readonly column: number; readonly words: Vocabulary<number> }[];
  private readonly forAuthorised = new Vocabulary(allowsAuthorised);
  private readonly lifetimes = new Vocabulary(lifetimeOf);
  private readonly blanks = new Vocabulary((word) => isBlank(word) || /^(0|false|anonymous)$/i.test(word));

  constructor({ places, originUnit, clientHasPort }: RowSchema) {
    this.places = { ...places };
    this.originUnit = originUnit;
    this.clientHasPort = clientHasPort;
    this.markers = Object.entries(MARKERS)
      .map(([role, marksOf]) => ({ column: places[role as Role], words: new Vocabulary(marksOf) }))
      .filter(({ column }) => column !== NO_COLUMN);
  }

  /** Sets the writer's marks, client and origin time, and returns a hash of the response's version, or 0. */
  read(bytes: Buffer, cells: Cells, status: number, writer: RowWriter): number {
    const { starts, ends } = cells;
    const { user, setCookie, cacheControl } = this.places;
    let marks = 0;
    for (const { column, words } of this.markers) marks |= words.read(bytes, starts[column], ends[column]);
    if (this.isFilled(bytes, starts[setCookie], ends[setCookie])) marks |= DECLARED_PRIVATE;
    if (this.isFilled(bytes, starts[user], ends[user])) {
      if (!this.forAuthorised.read(bytes, starts[cacheControl], ends[cacheControl])) marks |= AUTHENTICATED;
    }
    writer.marks = settled(marks) | (status === 404 || status === 410 ? NOT_FOUND : 0);
    writer.client = this.visitor(bytes, cells, writer, true);
    return this.readDetails(bytes, cells, status, writer);
  }

  /** The part of `read` whose cells may differ on every line. The writer must hold the line's marks. */
  readDetails(bytes: Buffer, cells: Cells, status: number, writer: RowWriter): number {
    const { starts, ends } = cells;
    const { etag, lastModified, originTime } = this.places;
    writer.marks &= ~DATED;
    writer.originTime = originTime === NO_COLUMN || writer.marks & LOGGED_HIT ? -1 : this.readOriginTime(bytes, cells);
    // An error page or a redirect has a version of its own.
    if (status >= 300 && status !== 304) return 0;
    const version = hashEtag(bytes, starts[etag], ends[etag]);
    if (version !== 0) return version;
    writer.marks |= DATED;
    return hashEtag(bytes, starts[lastModified], ends[lastModified]);
  }

  visitor(bytes: Buffer, { starts, ends }: Cells, { visitors }: RowWriter, served: boolean): number {
    const { client, agent } = this.places;
    let addressEnd = ends[client];
    if (this.clientHasPort) while (addressEnd > starts[client] && bytes[--addressEnd] !== COLON);
    return visitors.identify(bytes, starts[client], addressEnd, starts[agent], ends[agent], served);
  }

  /** What Cache-Control allows, of a response that `read` has marked. One user's page says nothing of the shared one. */
  lifetime(bytes: Buffer, { starts, ends }: Cells, status: number, marks: number): number {
    const column = this.places.cacheControl;
    const lifetime = this.lifetimes.read(bytes, starts[column], ends[column]) ?? NO_TTL;
    // A 304 leaves the headers that it does not repeat as they were.
    const saysNothing = lifetime === Number.POSITIVE_INFINITY && (status === 304 || (marks & AGAINST_SHARING) !== 0);
    return saysNothing ? NO_TTL : lifetime;
  }

  private isFilled(bytes: Buffer, start: number, end: number): boolean {
    if (isBlankSpan(bytes, start, end) || (end - start === 2 && bytes[start] === QUOTE)) return false;
    return end - start > LONGEST_BLANK || !this.blanks.read(bytes, start, end);
  }

  /** Seconds, or -1. nginx lists a time for each server that it tried. */
  private readOriginTime(bytes: Buffer, cells: Cells): number {
    const column = this.places.originTime;
    const [start, end] = [cells.starts[column], cells.ends[column]];
    if (start === end || !isDigit(bytes[start])) return -1;
    const point = find(bytes, DOT, start, end);
    const whole = wholeNumber(bytes, start, point);
    const fraction = point < end ? wholeNumber(bytes, point + 1, end) : 0;
    if (whole >= 0 && fraction >= 0) return (whole + fraction / 10 ** (end - point - 1)) * this.originUnit;
    const secondsIn = (part: string): number => Number(part) * this.originUnit || secondsOf(part.trim()) || 0;
    const parts = cells.text(bytes, column).split(/[,:]/);
    return parts.reduce((sum, part) => sum + secondsIn(part), 0);
  }
}
