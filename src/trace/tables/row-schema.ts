import type { DecimalMark } from '../fields/numbers.ts';
import type { Role } from '../fields/role.ts';
import type { TimeSpelling } from '../fields/time-reader.ts';

/** Where a table's cells are, by role, and how they are written. */
export interface RowSchema {
  /** Each role's column, or `NO_COLUMN`. */
  readonly places: Readonly<Record<Role, number>>;
  /** Whether methods and statuses decide what a record means. */
  readonly web: boolean;
  /** Whether the key's cell holds a method too: `GET /path HTTP/1.1`. */
  readonly requestLine: boolean;
  readonly times: TimeSpelling | undefined;
  readonly ttlMark: DecimalMark;
  readonly ttlUnit: string;
  /** Whether Cache-Control gives the TTLs. */
  readonly ttlsInHeaders: boolean;
  /** The seconds in one unit of a bare origin time. */
  readonly originUnit: number;
  readonly clientHasPort: boolean;
}
