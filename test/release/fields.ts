const typeOf = (value) => (value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value);

/** The types that each path has in these JSON values, as in `{ 'results[].originLoad': 'null|number' }`. */
export function fieldsOf(values) {
  const found = new Map();
  const visit = (value, path) => {
    if (path) found.set(path, (found.get(path) ?? new Set()).add(typeOf(value)));
    if (Array.isArray(value)) for (const item of value) visit(item, `${path}[]`);
    else if (typeOf(value) === 'object') {
      for (const [field, inner] of Object.entries(value)) visit(inner, path ? `${path}.${field}` : field);
    }
  };
  for (const value of values) visit(value, '');
  return Object.fromEntries([...found].map(([path, types]) => [path, [...types].sort().join('|')]));
}

/** What a reader of the released fields would trip over. A new field is no fault, nor is a null that has gone. */
export function brokenFields(released, values) {
  const today = fieldsOf(values);
  return Object.entries(released).flatMap(([path, types]) => {
    if (!today[path]) return `${path} is gone`;
    const allowed = [types, types.replace(/null\||\|null/, '')];
    return types === 'null' || allowed.includes(today[path]) ? [] : `${path} was ${types}, and is ${today[path]}`;
  });
}
