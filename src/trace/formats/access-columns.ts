// The places of an access log's cells. The scanner's AssemblyScript reads this file too, so it holds only whole numbers.

export const HOST = 0;
export const TIME = 1;
export const REQUEST = 2;
export const STATUS = 3;
export const SIZE = 4;
export const EXTRA = 5;
/** The fields before the time, counted back from it, and those between the time and the request. */
export const BEFORE = EXTRA + 16;
export const BETWEEN = BEFORE + 5;
export const WIDTH = BETWEEN + 4;
