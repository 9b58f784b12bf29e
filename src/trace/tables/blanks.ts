// AssemblyScript reads this file too.

/** Of the words that stand for no user or no cookie, none is longer, and none of three bytes or more ends in a digit. */
export const LONGEST_BLANK = 9;
