// What the kernel and its callers agree on. AssemblyScript reads this file too, so it holds only whole numbers.

// The plan is words at the start of the memory. It says how lines split, and what to keep of them.
export const PLAN_DELIMITER = 0;
/** The most cells that a line may have, or for an access log the column at which splitting stops. */
export const PLAN_WIDTH = 1;
export const PLAN_COLUMNS = 2;
export const PLAN_CELLS = 3;
export const PLAN_RECORD_BYTES = 4;
/** From here on, each column that is read has two words: its place, and one of the treatments below. */
export const PLAN_TREATMENTS = 5;
export const PLAN_BYTES = 1024;

// A treatment gives a field of the record, which is four words: the cell's start and end, and two for its value.
export const FIELD_WORDS = 4;
/** The value is the cell's fingerprint. */
export const AS_KEY = 0;
/** The same, of the target in `GET /path HTTP/1.1`. The method goes into the line's kind. */
export const AS_REQUEST = 1;
/** The value is a hash of 64 bits. */
export const AS_TEXT = 2;
/** The value is the seconds and the nanoseconds of a number such as `12.5`. The second word is -1 for anything else. */
export const AS_SECONDS = 3;
/** The same, and 13, 16 or 19 digits are milliseconds, microseconds or nanoseconds. */
export const AS_EPOCH = 4;
/** The value is a double: the cell's digits if they are above 0. Otherwise it is 0, and the cell goes into the kind. */
export const AS_SIZE = 5;
/** The value's first word is what `hashSpan` gives. */
export const AS_ADDRESS = 6;
export const AS_ADDRESS_AND_PORT = 7;
export const AS_SPAN = 8;
/** From this one on, they give no field. The cell goes into the line's kind. */
export const AS_KIND = 9;
/** The same, but cells that are surely no blank all count as one, since users and cookies are countless. */
export const AS_PRESENCE = 10;

// Each line gives a record of words.
/** Where the next line starts. */
export const RECORD_NEXT = 0;
/** 1 if the line was scanned, or 0 if it is left to the plain reader. */
export const RECORD_SCANNED = 1;
/** Two words: a hash of the cells that hold one of a few words, such as the method and the status. */
export const RECORD_KIND = 2;
export const RECORD_FIELDS = 4;

// While oracleGeneral is read, three doubles take the plan's place.
export const ORACLE_START = 0;
export const ORACLE_LATEST = 2;
export const ORACLE_DISORDERED = 4;

// A table of ids starts with these words. Its cells follow, and end the memory.
/** Ids are looked up this many at a time. */
export const GROUP = 256;
export const TABLE_SIZE = 0;
/** It has 2 to this power cells. */
export const TABLE_BITS = 1;
export const TABLE_NEWCOMERS = 16;
export const TABLE_SPARE = TABLE_NEWCOMERS + GROUP;
export const TABLE_WORDS = TABLE_SPARE + GROUP;
/** An id's two words, and its number plus 1. */
export const CELL_WORDS = 3;
