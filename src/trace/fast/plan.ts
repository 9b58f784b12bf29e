// What the scanner is to keep of a table's lines, and where that then lies in a record.
import { ROLES, type Role } from '../fields/role.ts';
import { RESPONSE_ROLES } from '../tables/response-roles.ts';
import type { RowSchema } from '../tables/row-schema.ts';
import { NO_COLUMN, type SplitterRecipe } from '../tables/table.ts';
import * as layout from './layout.ts';

/** Plain data, so that it can be sent to another thread. */
export interface ScanPlan {
  readonly recipe: SplitterRecipe;
  readonly columns: number;
  readonly cells: readonly { readonly role: Role; readonly column: number; readonly treatment: number }[];
  /** The first word of each role's field in a record. */
  readonly fields: Readonly<Partial<Record<Role, number>>>;
  readonly recordWords: number;
}

function timeTreatmentOf(times: RowSchema['times']): number {
  if (times?.kind === 'epoch' && times.mark === '.') return layout.AS_EPOCH;
  return times?.kind === 'count' && times.mark === '.' && times.digits === 0 ? layout.AS_SECONDS : layout.AS_TEXT;
}

/** A role that is not listed holds one of a few words, which together are a line's kind. */
function treatmentsOf({ requestLine, times, clientHasPort }: RowSchema): Partial<Record<Role, number>> {
  return {
    key: requestLine ? layout.AS_REQUEST : layout.AS_KEY,
    time: timeTreatmentOf(times),
    size: layout.AS_SIZE,
    client: clientHasPort ? layout.AS_ADDRESS_AND_PORT : layout.AS_ADDRESS,
    agent: layout.AS_TEXT,
    user: layout.AS_PRESENCE,
    setCookie: layout.AS_PRESENCE,
    date: layout.AS_SPAN,
    host: layout.AS_SPAN,
    query: layout.AS_SPAN,
    etag: layout.AS_SPAN,
    lastModified: layout.AS_SPAN,
    originTime: layout.AS_SPAN,
  };
}

export function planScan(recipe: SplitterRecipe, columns: number, schema: RowSchema): ScanPlan {
  const treatments = treatmentsOf(schema);
  const isRead = (role: Role): boolean =>
    schema.places[role] !== NO_COLUMN && (schema.web || role === 'hit' || !RESPONSE_ROLES.includes(role));
  const cells = ROLES.filter(isRead).map((role) => ({
    role,
    column: schema.places[role],
    treatment: treatments[role] ?? layout.AS_KIND,
  }));
  const kept = cells.filter(({ treatment }) => treatment < layout.AS_KIND);
  const wordOf = (field: number): number => layout.RECORD_FIELDS + field * layout.FIELD_WORDS;
  const fields = Object.fromEntries(kept.map(({ role }, field) => [role, wordOf(field)]));
  return { recipe, columns, cells, fields, recordWords: wordOf(kept.length) };
}

export function writePlan({ recipe, columns, cells, recordWords }: ScanPlan, words: Int32Array): void {
  if (recipe.name === 'delimited') words[layout.PLAN_DELIMITER] = recipe.delimiter;
  if ('width' in recipe) words[layout.PLAN_WIDTH] = recipe.width;
  words[layout.PLAN_COLUMNS] = columns;
  words[layout.PLAN_CELLS] = cells.length;
  words[layout.PLAN_RECORD_BYTES] = recordWords * 4;
  words.set(
    cells.flatMap(({ column, treatment }) => [column, treatment]),
    layout.PLAN_TREATMENTS,
  );
}
